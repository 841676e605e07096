(* One stage of the decoder, as a motion of the ends of segments.

   Every vertex is a corner of one D cell, and steps 1 and 2 only ever pair two corners of the same
   D cell. So a stage does the same as moving each end: a survivor of those steps to the top-left
   vertex of its block, and any other end to the top-left vertex of its D cell. *)

From Radius Require Export Blocks.

(* The other coordinate of the D cell that holds z: 1 and 2 are mates, 3 and 4, and so on. *)
Definition mate (z : Z) : Z := z - 1 + 2 * (z mod 2).
Definition beside (p : vertex) : vertex := (mate (fst p), snd p).
Definition over (p : vertex) : vertex := (fst p, mate (snd p)).
Definition opposite (p : vertex) : vertex := (mate (fst p), mate (snd p)).

Definition to_A (p : vertex) : vertex := (2 * (fst p / 2), 2 * (snd p / 2)).
Definition to_D (p : vertex) : vertex := (2 * ((fst p - 1) / 2) + 1, 2 * ((snd p - 1) / 2) + 1).

(* Whether p is a vertex of the next subtiling. *)
Definition coarse (p : vertex) : bool := (fst p mod 2 =? 0) && (snd p mod 2 =? 0).

(* Whether p is still lit after step 1, and after step 2. *)
Definition unpaired (s : vertex -> bool) p := s p && negb (s (opposite p)).
Definition survives (s : vertex -> bool) p :=
  unpaired s p && negb (s (beside p) (+) s (over p)).
Definition target (s : vertex -> bool) p := if survives s p then to_A p else to_D p.

(* Proves two vertices equal by arithmetic on their coordinates. *)
Ltac coordinates :=
  unfold beside, over, opposite, to_A, to_D, mate, copy, cell_A, cell_B, cell_C, cell_D;
  cbn [alpha beta gamma delta double fst snd];
  apply injective_projections; cbn [fst snd]; lia.

Lemma opposite_beside p : opposite (beside p) = over p. Proof. coordinates. Qed.
Lemma opposite_over p : opposite (over p) = beside p. Proof. coordinates. Qed.

Lemma coarse_to_A p : coarse (to_A p) = true.
Proof. unfold coarse, to_A. cbn [fst snd]. rewrite andb_true_iff, !Z.eqb_eq. lia. Qed.

Lemma coarse_to_D p : coarse (to_D p) = false.
Proof. unfold coarse, to_D. cbn [fst snd]. rewrite andb_false_iff, !Z.eqb_neq. lia. Qed.

Lemma one_survivor_per_cell s p q :
  survives s p = true -> survives s q = true -> to_D p = to_D q -> p = q.
Proof.
  intros Sp Sq E.
  assert (cases : q = p \/ q = beside p \/ q = over p \/ q = opposite p).
  { destruct p as [x y], q as [x' y']. apply pair_equal_spec in E. cbn [fst snd] in E.
    assert (X : x' = x \/ x' = mate x) by (unfold mate; lia).
    assert (Y : y' = y \/ y' = mate y) by (unfold mate; lia).
    destruct X as [-> | ->], Y as [-> | ->]; auto. }
  unfold survives, unpaired in *.
  destruct cases as [-> | [-> | [-> | ->]]]; [reflexivity | exfalso ..];
    rewrite ?opposite_beside, ?opposite_over in Sq;
    destruct (s p), (s (beside p)), (s (over p)), (s (opposite p)); discriminate.
Qed.

(* Whether p and its partner m p are both lit. *)
Definition paired (m : vertex -> vertex) (t : vertex -> bool) p := t p && t (m p).

Section Stage.
  Variable half : Z.
  Hypothesis half_positive : 0 < half.
  Notation n := (2 * half).
  Notation everywhere step := (flat_map step (blocks n)).

  Lemma beside_copy t p : beside (copy n t p) = copy n t (beside p). Proof. coordinates. Qed.
  Lemma over_copy t p : over (copy n t p) = copy n t (over p). Proof. coordinates. Qed.
  Lemma opposite_copy t p : opposite (copy n t p) = copy n t (opposite p). Proof. coordinates. Qed.
  Lemma to_A_copy t p : to_A (copy n t p) = copy n t (to_A p). Proof. coordinates. Qed.
  Lemma to_D_copy t p : to_D (copy n t p) = copy n t (to_D p). Proof. coordinates. Qed.

  Lemma coarse_periodic : periodic n coarse.
  Proof. intros t p. unfold coarse, copy. cbn [fst snd]. do 2 f_equal; lia. Qed.

  (** * Each step as a sum over the vertices

     A path from p to q adds f p + f q to the crossings. We charge G p to one end and G q to the
     other, for any G that differs from f by a constant on each D cell. *)

  Section Steps.
    Variables t f G : vertex -> bool.
    Hypothesis charges : forall p q, to_D p = to_D q -> G p (+) G q = f p (+) f q.

    Lemma one_pair m p q : m p = q -> m q = p -> to_D p = to_D q ->
      t p && t q && (f p (+) f q) = paired m t p && G p (+) paired m t q && G q.
    Proof. unfold paired. intros -> -> <-%charges. btauto. Qed.

    Ltac by_block :=
      rewrite crossings_segments, parity_flat_map; unfold total; rewrite <- ?parity_xor;
      apply blocks_ext; intros i j; unfold step1, step2, step3, corners;
      rewrite !parity_app, !parity_flip_if.
    Ltac in_coordinates :=
      unfold cell_A, cell_B, cell_C, cell_D;
      cbn [parity alpha beta gamma delta top bottom left right tail head].

    Lemma step1_total : crossings f (segments (everywhere (step1 t))) =
      total n cell_D (fun p => paired opposite t p && G p).
    Proof.
      by_block. pose (D := cell_D (2 * i, 2 * j)).
      transitivity (t (alpha D) && t (delta D) && (f (alpha D) (+) f (delta D)) (+)
                    t (beta D) && t (gamma D) && (f (beta D) (+) f (gamma D))); subst D.
      - in_coordinates. btauto.
      - rewrite !(one_pair opposite) by coordinates. btauto.
    Qed.

    Lemma step2_total : crossings f (segments (everywhere (step2 t))) =
      total n cell_C (fun p => paired over t p && G p) (+)
      total n cell_B (fun p => paired beside t p && G p).
    Proof.
      by_block. in_coordinates. rewrite !xorb_false_r.
      rewrite 2 (one_pair over) by coordinates. rewrite 2 (one_pair beside) by coordinates. btauto.
    Qed.

    Lemma step3_total : crossings f (segments (everywhere (step3 t))) =
      total n cell_A (fun p => t p && (f p (+) f (to_A p))).
    Proof.
      by_block. in_coordinates.
      repeat match goal with |- context [to_A ?p] =>
        replace (to_A p) with (2 * i, 2 * j) by coordinates end.
      btauto.
    Qed.
  End Steps.

  (** * The syndrome between the steps *)

  Variable L : list segment.
  Let s := lit n L.
  Let e1 := everywhere (step1 s).
  Let e2 := everywhere (step2 (update n s e1)).
  Let e3 := everywhere (step3 (update n s (e1 ++ e2))).

  Let s_periodic : periodic n s.
  Proof. apply lit_periodic. lia. Qed.

  Ltac periodicity :=
    intros ? ?; unfold paired, survives, unpaired;
    rewrite ?beside_copy, ?over_copy, ?opposite_copy, ?s_periodic.

  Lemma total_one_vertex cell K K' u : letter cell -> periodic n K' -> (forall p, K p = K' p) ->
    total n cell (fun p => K p && same_vertex n p u) = K' u.
  Proof.
    intros ? ? E. rewrite <- (total_at half cell) by assumption.
    apply total_ext. intros. rewrite E. btauto.
  Qed.

  Lemma update_app t e e' u : update n t (e ++ e') u = update n t e u (+) syndrome n e' u.
  Proof. unfold update, syndrome. rewrite parity_app. btauto. Qed.

  Lemma after_step1 u : update n s e1 u = unpaired s u.
  Proof.
    unfold update, e1. rewrite syndrome_lit. unfold lit.
    rewrite (step1_total _ _ (fun p => same_vertex n p u)) by reflexivity.
    rewrite (total_one_vertex _ _ (paired opposite s));
      [unfold paired, unpaired; btauto | apply letters | now periodicity | reflexivity].
  Qed.

  Lemma after_step2 u : update n s (e1 ++ e2) u = survives s u.
  Proof.
    rewrite update_app, after_step1, syndrome_lit. unfold lit, e2.
    rewrite (step2_total _ _ (fun p => same_vertex n p u)) by reflexivity.
    rewrite (total_one_vertex cell_C _ (paired over (unpaired s))),
            (total_one_vertex cell_B _ (paired beside (unpaired s)));
      try apply letters; try (now periodicity);
      try (intros; unfold paired; now rewrite !after_step1).
    unfold paired, survives, unpaired. rewrite opposite_beside, opposite_over. btauto.
  Qed.

  (* Proposition 3.1 of the paper. *)
  Lemma after_step3 u : coarse u = false -> update n s (reduce n s) u = false.
  Proof.
    intros fine. change (reduce n s) with (e1 ++ e2 ++ e3).
    rewrite app_assoc, update_app, after_step2, syndrome_lit. unfold lit, e3. rewrite step3_total.
    rewrite (total_ext _ _ _ (fun p => survives s p && same_vertex n p u)).
    - rewrite (total_one_vertex _ _ (survives s));
        [btauto | apply letters | now periodicity | reflexivity].
    - intros p. rewrite after_step2. destruct (same_vertex n (to_A p) u) eqn:E; [|btauto].
      apply same_vertex_copy in E as [t E]; [|lia].
      rewrite <- (coarse_periodic t), <- E, coarse_to_A in fine. discriminate.
  Qed.

  (** * The whole stage *)

  Lemma total_over_ends cell K G : letter cell -> periodic n G -> (forall p, K p = s p && G p) ->
    total n cell K = crossings G L.
  Proof. intros. rewrite <- (total_lit half cell) by assumption. now apply total_ext. Qed.

  Theorem stage_moves_ends f : colouring n f ->
    crossings f (L ++ segments (reduce n s)) = crossings f (map_ends (target s) L).
  Proof.
    intros C. change (reduce n s) with (e1 ++ e2 ++ e3).
    pose (G p := f p (+) f (to_D p)).
    assert (charges : forall p q, to_D p = to_D q -> G p (+) G q = f p (+) f q).
    { unfold G. intros p q ->. btauto. }
    assert (G_periodic : periodic n G).
    { intros t p. unfold G. rewrite to_D_copy. apply C. }
    rewrite !segments_app, !crossings_app. unfold e3 at 1, e2 at 1, e1 at 1.
    rewrite (step1_total _ _ G), (step2_total _ _ G), step3_total by assumption.
    (* An end at a vertex that is not lit has a twin there. We move both along with step 1. *)
    rewrite (total_over_ends cell_D _ (fun p => negb (unpaired s p) && G p)),
            (total_over_ends cell_C _ (fun p => paired over (unpaired s) p && G p)),
            (total_over_ends cell_B _ (fun p => paired beside (unpaired s) p && G p)),
            (total_over_ends cell_A _ (fun p => survives s p && (f p (+) f (to_A p))));
      try apply letters;
      try (periodicity; now rewrite ?G_periodic, ?to_A_copy, ?C);
      try (intros p; unfold paired; rewrite ?after_step1, ?after_step2;
           unfold survives, unpaired; btauto).
    rewrite crossings_map_ends, <- !crossings_xor. apply crossings_ext. intros p.
    unfold target, paired, survives, unpaired, G. rewrite opposite_beside, opposite_over.
    destruct (s p), (s (opposite p)), (s (beside p)), (s (over p)); cbn [andb negb xorb]; btauto.
  Qed.

  Lemma lit_after_stage u : lit n (map_ends (target s) L) u = update n s (reduce n s) u.
  Proof.
    unfold update. rewrite syndrome_lit. unfold s at 2, lit.
    rewrite <- crossings_app. symmetry.
    apply stage_moves_ends, periodic_colouring, same_vertex_periodic.
  Qed.
End Stage.
