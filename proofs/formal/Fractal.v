(* An error of weight lightest_failure k that is not corrected.

   Replace each edge h(x, y) of an error by h(4x + 2, 4y + 1) and h(4x + 4, 4y + 2), on a torus of
   four times the side. The first stage turns the two into one diagonal segment, and the second
   turns that into h(x, y) again. If the edges are in distinct even columns they do not disturb
   each other, and the new edges are again in distinct even columns. *)

From Radius Require Export Corrected.

(** * Copies of one shape that stand side by side *)

Definition translate (o p : vertex) : vertex := (fst o + fst p, snd o + snd p).

(* A place (i, y) is in the i-th of `count` vertical strips. No two places share a strip. *)
Definition spread (count : Z) (places : list vertex) :=
  NoDup (map fst places) /\ Forall (fun o => 0 <= fst o < count) places.

Definition origin (width height : Z) (o : vertex) : vertex := (width * fst o, height * snd o).
Definition stamp width height (shape : list segment) (places : list vertex) : list segment :=
  flat_map (fun o => map_ends (translate (origin width height o)) shape) places.

Lemma crossings_stamp f width height shape places :
  crossings f (stamp width height shape places) =
  parity (fun o => crossings (fun p => f (translate (origin width height o) p)) shape) places.
Proof.
  unfold stamp, crossings at 1. rewrite parity_flat_map. apply parity_ext. intros.
  apply crossings_map_ends.
Qed.

Lemma small_multiple n z : - n < z < n -> (z mod n =? 0) = (z =? 0).
Proof.
  intros. apply eq_true_iff_eq. rewrite !Z.eqb_eq, Z.mod_divide by lia. split.
  - intros [i ->]. assert (i = 0) by nia. lia.
  - intros ->. now exists 0.
Qed.

Lemma only_one {A} (key : A -> Z) f l a : NoDup (map key l) -> In a l ->
  (forall b, In b l -> key b <> key a -> f b = false) -> parity f l = f a.
Proof.
  intros distinct (l1 & l2 & ->)%in_split others.
  rewrite map_app in distinct. apply NoDup_remove_2 in distinct. rewrite <- map_app in distinct.
  assert (rest : parity f (l1 ++ l2) = false).
  { apply parity_none. intros b B. apply others.
    - rewrite in_app_iff in *. cbn. tauto.
    - intros E. apply distinct. rewrite <- E. now apply in_map. }
  rewrite parity_app in *. cbn [parity]. apply xorb_eq in rest as ->. btauto.
Qed.

Section Stamps.
  Variables (w t count : Z) (shape : list segment) (places : list vertex).
  Notation width := (2 * w).
  Notation height := (2 * t).
  Notation n := (width * count).
  Notation L := (stamp width height shape places).
  Notation at_place o := (translate (origin width height o)).

  (* A copy keeps to its strip, with the D cells of its ends, which are all that a stage reads. *)
  Definition inside (p : vertex) := 0 <= fst p < width /\ -1 <= snd p < width - 1.
  Definition cell_inside p := inside p /\ inside (opposite p).

  Hypothesis places_spread : spread count places.
  Hypothesis shape_fits : forall g, In g shape -> cell_inside (fst g) /\ cell_inside (snd g).

  (* In its own strip, a copy lights what it would light alone. *)
  Lemma lit_stamp o u : In o places -> inside u -> lit n L (at_place o u) = lit width shape u.
  Proof.
    intros O U. destruct places_spread as [distinct bounded]. rewrite Forall_forall in bounded.
    pose proof (bounded o O). unfold lit. rewrite crossings_stamp, (only_one fst _ _ o); auto.
    - assert (alone : forall p, inside p ->
        same_vertex n (at_place o p) (at_place o u) = same_vertex width p u).
      { unfold same_vertex, translate, inside in *. cbn [fst snd]. intros.
        assert (width <= n) by nia. now rewrite !Z.add_add_simpl_l_l, !small_multiple by lia. }
      apply parity_ext_in. intros g [[P _] [Q _]]%shape_fits. now rewrite !alone.
    - intros o' ?%bounded other.
      assert (apart : forall p, inside p -> same_vertex n (at_place o' p) (at_place o u) = false).
      { unfold same_vertex, translate, origin, inside in *. cbn [fst snd]. intros p [? _].
        destruct U as [? _]. clear distinct bounded shape_fits.
        apply andb_false_iff. left. rewrite small_multiple by nia. apply Z.eqb_neq.
        destruct (Z.lt_total (fst o) (fst o')) as [? | [? | ?]]; nia. }
      apply parity_none. intros g [[P _] [Q _]]%shape_fits. now rewrite !apart.
  Qed.

  Lemma target_stamp o p : In o places -> cell_inside p ->
    target (lit n L) (at_place o p) = at_place o (target (lit width shape) p).
  Proof.
    intros O [P Q]. unfold target, survives, unpaired.
    replace (opposite (at_place o p)) with (at_place o (opposite p)).
    replace (beside (at_place o p)) with (at_place o (beside p)).
    replace (over (at_place o p)) with (at_place o (over p)).
    assert (inside (beside p) /\ inside (over p)) as [] by (split; split; apply P || apply Q).
    rewrite !lit_stamp by assumption.
    destruct (_ && _).
    all: clear; unfold translate, origin; coordinates.
  Qed.

  Lemma stage_on_stamps f :
    crossings f (map_ends (target (lit n L)) L) =
    crossings f (stamp width height (map_ends (target (lit width shape)) shape) places).
  Proof.
    rewrite crossings_map_ends, !crossings_stamp. apply parity_ext_in. intros o O.
    rewrite crossings_map_ends. apply parity_ext_in.
    intros g [P Q]%shape_fits. now rewrite !target_stamp.
  Qed.
End Stamps.

(** * Two stages undo the replacement *)

(* The place (i, y) stands for the edge h(2i, y). *)
Definition edges_at (places : list vertex) : list edge :=
  map (fun o => h (2 * fst o) (snd o)) places.
Definition replace_edges (places : list vertex) : list vertex :=
  flat_map (fun o => [(4 * fst o + 1, 4 * snd o + 1); (4 * fst o + 2, 4 * snd o + 2)]) places.

Definition two_edges : list segment := [((2, 1), (3, 1)); ((4, 2), (5, 2))].
Definition one_diagonal : list segment := [((1, 0), (2, 1))].

Lemma replaced_is_stamp places :
  segments (edges_at (replace_edges places)) = stamp 8 4 two_edges places.
Proof.
  induction places as [|o places IH]; [reflexivity|].
  unfold stamp, replace_edges. cbn [flat_map]. fold (stamp 8 4 two_edges places). rewrite <- IH.
  cbn [app edges_at segments map map_ends two_edges tail head fst snd]. unfold translate, origin.
  f_equal; [|f_equal]; f_equal; coordinates.
Qed.

Lemma first_stage count places : spread count places ->
  reduces_to (4 * count) (stamp 8 4 two_edges places) (stamp 4 2 one_diagonal places).
Proof.
  intros S f _. replace (2 * (4 * count)) with (2 * 4 * count) by lia.
  rewrite (stage_on_stamps 4 2 count two_edges)
    by (assumption || now apply Forall_forall; repeat constructor).
  change (map_ends _ two_edges) with [((2, 0), (3, 1)); ((3, 1), (4, 2))].
  rewrite crossings_map_ends, !crossings_stamp. apply parity_ext. intros o.
  transitivity (crossings (fun p => f (translate (origin (2 * 4) (2 * 2) o) p)) [((2, 0), (4, 2))]).
  - unfold crossings. cbn [parity fst snd]. btauto.
  - unfold one_diagonal. rewrite !crossings_cons. unfold translate, origin.
    do 3 f_equal; coordinates.
Qed.

Lemma second_stage count places : spread count places ->
  reduces_to (2 * count) (stamp 4 2 one_diagonal places) (segments (edges_at places)).
Proof.
  intros S f _. replace (2 * (2 * count)) with (2 * 2 * count) by lia.
  rewrite (stage_on_stamps 2 1 count one_diagonal)
    by (assumption || now apply Forall_forall; repeat constructor).
  change (map_ends _ one_diagonal) with [((0, 0), (2, 0))].
  rewrite crossings_map_ends, crossings_stamp, crossings_segments. unfold edges_at.
  rewrite parity_map. apply parity_ext. intros o.
  unfold crossings, translate, origin. cbn [parity tail head fst snd]. rewrite xorb_false_r.
  do 2 f_equal; coordinates.
Qed.

Lemma replaced_spread count places :
  spread count places -> spread (4 * count) (replace_edges places).
Proof.
  intros [distinct bounded]. split.
  - clear bounded. induction places as [|o places IH]; [constructor|].
    inversion_clear distinct as [|? ? new rest].
    assert (fresh : forall r, 1 <= r <= 2 ->
                              ~ In (4 * fst o + r) (map fst (replace_edges places))).
    { intros r ? (p & E & (o' & O & P)%in_flat_map)%in_map_iff. apply new.
      replace (fst o) with (fst o'); [now apply in_map|].
      destruct P as [<- | [<- | []]]; cbn [fst] in E; lia. }
    cbn [replace_edges flat_map app map fst].
    repeat constructor; [| now apply fresh | now apply IH].
    intros [? | old]; [lia | now apply fresh in old].
  - apply Forall_flat_map. eapply Forall_impl; [|exact bounded].
    cbv beta. intros. repeat constructor; cbn [fst]; lia.
Qed.

Lemma replaced_weight places :
  weight (edges_at (replace_edges places)) = 2 * weight (edges_at places).
Proof.
  unfold weight, edges_at, replace_edges. rewrite !map_length.
  induction places; cbn [flat_map app length] in *; lia.
Qed.

(** * A failure at every size *)

Definition winds k (L : list segment) := residue k L (columns (side k)) = true.

Lemma winds_next k L next : reduces_to (side k) L next -> winds k next -> winds (S k) L.
Proof.
  unfold winds. intros R <-.
  rewrite (residue_next k L next) by auto using columns_colouring, side_positive.
  apply crossings_ext. intros [x y]. unfold columns, stripe. cbn [double fst].
  pose proof (side_positive k). now rewrite side_succ, Z.div_mul_cancel_l by lia.
Qed.

Definition fractal k := exists count places,
  side k = 2 * count /\ spread count places /\
  weight (edges_at places) = lightest_failure k /\ winds k (segments (edges_at places)).

Lemma fractal_grows k :
  lightest_failure (S (S k)) = 2 * lightest_failure k -> fractal k -> fractal (S (S k)).
Proof.
  intros doubles (count & places & K & S & W & fails). exists (4 * count), (replace_edges places).
  split; [rewrite !side_succ; lia|]. split; [now apply replaced_spread|].
  split; [rewrite replaced_weight; lia|]. rewrite replaced_is_stamp.
  apply (winds_next _ _ (stamp 4 2 one_diagonal places)).
  - replace (side _) with (4 * count) by (rewrite side_succ; lia). now apply first_stage.
  - apply (winds_next _ _ (segments (edges_at places))); [|assumption].
    rewrite K. now apply second_stage.
Qed.

(* The smallest failures are checked by running the decoder. *)
Ltac by_running := repeat split; repeat constructor; cbn; lia.

Lemma fractal_1 : fractal 1.
Proof. exists 1, [(0, 0)]. by_running. Qed.

Lemma fractal_2 : fractal 2.
Proof. exists 2, [(0, 0); (1, 0)]. by_running. Qed.

Lemma fractal_4 : fractal 4.
Proof. exists 8, [(2, 3); (3, 3); (4, 4)]. by_running. Qed.

Theorem some_error_fails k :
  (1 <= k)%nat -> exists e, weight e = lightest_failure k /\ ~ corrected k e.
Proof.
  intros. assert (fractal k) as (count & places & _ & _ & W & fails).
  { apply by_two_sizes; auto using fractal_1, fractal_2, fractal_4, fractal_grows. }
  exists (edges_at places). split; [assumption|]. intros (_ & even & _).
  rewrite wraps_x_columns, residue_of_edges in even by apply side_positive. congruence.
Qed.
