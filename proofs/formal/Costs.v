(* What a segment costs, and why a stage does not raise it.

   The cost of a segment is a lower bound on the error that it takes to make it, at 4 for an edge.
   The costs of a level depend on two numbers (a, b). They are (3, 4) at first, and a stage turns
   (a, b) into (b, 2a), so two stages double them. That is where the square root comes from. *)

From Radius Require Export Stage.

Definition distance (p q : vertex) := Z.max (Z.abs (fst q - fst p)) (Z.abs (snd q - snd p)).
Definition aligned (p q : vertex) := (fst q - fst p =? 0) || (snd q - snd p =? 0).

Definition cost (a b : Z) (p q : vertex) : Z :=
  let m := distance p q in
  if m =? 0 then 0
  else if m =? 1 then (if aligned p q then b else 2 * a)
  else if m =? 2 then 2 * b
  else a * (m + 1).

(* All that the argument needs of (a, b). It passes on to (b, 2a). *)
Definition balanced (a b : Z) := 0 < a /\ 4 * a <= 3 * b /\ 2 * b <= 3 * a.

Definition halve (p : vertex) : vertex := (fst p / 2, snd p / 2).

(* Twice the cost at the next level, whose numbers are (a, b), in the coordinates of this one. It
   also prices a piece of a segment: an end that is still to be joined to another pays nothing. *)
Definition piece_cost (a b : Z) (p q : vertex) : Z :=
  if coarse p && coarse q then 2 * cost a b (halve p) (halve q)
  else a * (distance p q + Z.b2z (coarse p) + Z.b2z (coarse q)).

Definition sum (c : vertex -> vertex -> Z) (L : list segment) : Z :=
  fold_right (fun g rest => c (fst g) (snd g) + rest) 0 L.

Lemma sum_cons c p q L : sum c ((p, q) :: L) = c p q + sum c L.
Proof. reflexivity. Qed.

Lemma sum_app c L M : sum c (L ++ M) = sum c L + sum c M.
Proof. induction L as [|[p q] L IH]; [reflexivity|]. cbn [app]. rewrite !sum_cons. lia. Qed.

Lemma sum_nonneg c L : (forall p q, 0 <= c p q) -> 0 <= sum c L.
Proof.
  intros N. induction L as [|[p q] L IH]; [easy|]. rewrite sum_cons. specialize (N p q). lia.
Qed.

(** * Distances *)

Lemma distance_nonneg p q : 0 <= distance p q.
Proof. unfold distance. lia. Qed.

Lemma distance_sym p q : distance p q = distance q p.
Proof. unfold distance. lia. Qed.

Lemma distance_zero p q : distance p q = 0 -> p = q.
Proof. unfold distance. intros. apply injective_projections; lia. Qed.

Lemma distance_triangle p q r : distance p r <= distance p q + distance q r.
Proof. unfold distance. lia. Qed.

Lemma distance_copy n t p q : distance (copy n t p) (copy n t q) = distance p q.
Proof. unfold distance, copy. cbn [fst snd]. do 2 f_equal; lia. Qed.

Lemma distance_double p q : distance (double p) (double q) = 2 * distance p q.
Proof. destruct p, q. unfold distance. cbn [double fst snd]. lia. Qed.

Lemma double_halve p : coarse p = true -> double (halve p) = p.
Proof. unfold coarse, halve. rewrite andb_true_iff, !Z.eqb_eq. intros. coordinates. Qed.

Lemma near_copy n t p : 0 < n -> distance (copy n t p) p < n -> copy n t p = p.
Proof.
  unfold distance, copy. cbn [fst snd]. intros.
  assert (- n < n * fst t < n /\ - n < n * snd t < n) as [X Y] by lia.
  assert (fst t = 0) by (clear - X; nia). assert (snd t = 0) by (clear - Y; nia).
  apply injective_projections; cbn [fst snd]; lia.
Qed.

(** * Costs *)

Lemma cost_cases a b p q : let m := distance p q in let c := cost a b p q in
  (m = 0 /\ c = 0) \/
  (m = 1 /\ aligned p q = true /\ c = b) \/ (m = 1 /\ aligned p q = false /\ c = 2 * a) \/
  (m = 2 /\ c = 2 * b) \/ (3 <= m /\ c = a * (m + 1)).
Proof.
  pose proof (distance_nonneg p q). unfold cost. cbv zeta.
  destruct (Z.eqb_spec (distance p q) 0), (Z.eqb_spec (distance p q) 1),
    (Z.eqb_spec (distance p q) 2), (aligned p q); lia.
Qed.

Ltac by_cost a b p q :=
  destruct (cost_cases a b p q)
    as [(? & ->) | [(? & ? & ->) | [(? & ? & ->) | [(? & ->) | (? & ->)]]]].

Lemma cost_between a b p q : balanced a b ->
  a * distance p q <= cost a b p q <= a * (distance p q + 1).
Proof. unfold balanced. intros. by_cost a b p q; nia. Qed.

Lemma cost_nonneg a b p q : balanced a b -> 0 <= cost a b p q.
Proof. unfold balanced. intros. by_cost a b p q; nia. Qed.

Lemma cost_sym a b p q : cost a b p q = cost a b q p.
Proof.
  unfold cost. rewrite distance_sym. replace (aligned q p) with (aligned p q); [reflexivity|].
  apply eq_true_iff_eq. unfold aligned. rewrite !orb_true_iff, !Z.eqb_eq. lia.
Qed.

Lemma cost_translate a b p q p' q' :
  fst q - fst p = fst q' - fst p' -> snd q - snd p = snd q' - snd p' ->
  cost a b p q = cost a b p' q'.
Proof. unfold cost, distance, aligned. now intros -> ->. Qed.

Lemma cost_of_edges e : sum (cost 3 4) (segments e) = 4 * weight e.
Proof.
  unfold weight. induction e as [|edge e IH]; [reflexivity|].
  cbn [segments map length]. fold (segments e). rewrite sum_cons, IH.
  replace (cost 3 4 (tail edge) (head edge)) with 4; [lia|].
  destruct edge; unfold cost, distance, aligned; cbn [tail head fst snd];
    now rewrite Z.add_simpl_l, Z.sub_diag.
Qed.

(** * Costs of pieces *)

Lemma piece_cost_between a b p q : balanced a b ->
  a * distance p q <= piece_cost a b p q
                   <= a * (distance p q + Z.b2z (coarse p) + Z.b2z (coarse q)).
Proof.
  intros B. pose proof (cost_between a b (halve p) (halve q) B). destruct B as [? _].
  unfold piece_cost. destruct (coarse p) eqn:P, (coarse q) eqn:Q; cbn [andb Z.b2z]; try lia.
  replace (distance p q) with (2 * distance (halve p) (halve q)); [lia|].
  now rewrite <- distance_double, !double_halve.
Qed.

Lemma piece_cost_nonneg a b p q : balanced a b -> 0 <= piece_cost a b p q.
Proof.
  intros B. pose proof (piece_cost_between a b p q B). pose proof (distance_nonneg p q).
  destruct B. nia.
Qed.

Lemma piece_cost_sym a b p q : piece_cost a b p q = piece_cost a b q p.
Proof.
  unfold piece_cost. rewrite andb_comm, cost_sym, distance_sym.
  destruct (coarse q && coarse p); lia.
Qed.

Lemma piece_cost_copy a b half t p q :
  piece_cost a b (copy (2 * half) t p) (copy (2 * half) t q) = piece_cost a b p q.
Proof.
  unfold piece_cost. rewrite !coarse_periodic, distance_copy.
  rewrite (cost_translate a b _ _ (halve p) (halve q)); [reflexivity | ..];
    unfold halve, copy; cbn [fst snd]; lia.
Qed.

(* Joining two pieces at a vertex where the decoder paired them is free. *)
Lemma piece_cost_join a b p q r : balanced a b -> coarse q = false ->
  piece_cost a b p r <= piece_cost a b p q + piece_cost a b q r.
Proof.
  intros B Q. pose proof (piece_cost_between a b p r B). pose proof (distance_triangle p q r).
  unfold piece_cost at 2 3. rewrite Q, andb_false_r. cbn [andb Z.b2z]. destruct B. nia.
Qed.

(** * A stage does not raise the cost of a segment *)

Section Moving.
  Variables (a b : Z) (p q : vertex).
  Hypothesis a_b_balanced : balanced a b.

  Ltac geometry := unfold distance, halve, to_A, to_D in *; cbn [fst snd] in *; lia.

  Lemma no_end_survives : b * distance (to_D p) (to_D q) <= 2 * cost a b p q.
  Proof.
    unfold balanced in *. set (moved := distance (to_D p) (to_D q)).
    assert (moved <= distance p q + 1) by (subst moved; geometry).
    assert (distance p q = 0 -> moved = 0) by (intros ->%distance_zero; subst moved; geometry).
    clearbody moved. by_cost a b p q; nia.
  Qed.

  Lemma one_end_survives : p <> q -> b * (distance (to_A p) (to_D q) + 1) <= 2 * cost a b p q.
  Proof.
    intros apart. unfold balanced in *. set (moved := distance (to_A p) (to_D q)).
    assert (moved <= distance p q + 1) by (subst moved; geometry).
    assert (distance p q = 1 -> moved <= 1) by (subst moved; geometry).
    clearbody moved. by_cost a b p q; [now destruct apart; apply distance_zero | nia ..].
  Qed.

  Lemma both_ends_survive : (to_D p = to_D q -> p = q) ->
    cost b (2 * a) (halve p) (halve q) <= cost a b p q.
  Proof.
    intros apart. unfold balanced in *.
    assert (shrinks : 2 * distance (halve p) (halve q) <= distance p q + 1) by geometry.
    (* Neighbours that differ only across walls between blocks share a D cell. *)
    assert (neighbours : distance p q = 1 -> distance (halve p) (halve q) = 1 ->
                         aligned p q = false /\ aligned (halve p) (halve q) = true).
    { intros near moved.
      assert (cells : ~ (fst (to_D p) = fst (to_D q) /\ snd (to_D p) = snd (to_D q))).
      { intros [X Y]. rewrite (apart (injective_projections _ _ X Y)) in near.
        clear - near. geometry. }
      unfold aligned. rewrite orb_false_iff, orb_true_iff, !Z.eqb_eq, !Z.eqb_neq.
      clear - near moved cells. geometry. }
    by_cost b (2 * a) (halve p) (halve q); by_cost a b p q;
      try (destruct neighbours; [assumption .. | congruence]); clear neighbours apart; nia.
  Qed.
End Moving.

Lemma halve_to_A p : halve (to_A p) = halve p.
Proof. unfold halve. coordinates. Qed.

Theorem moving_is_free a b s p q : balanced a b ->
  piece_cost b (2 * a) (target s p) (target s q) <= 2 * cost a b p q.
Proof.
  intros B. unfold target, piece_cost.
  destruct (survives s p) eqn:P, (survives s q) eqn:Q;
    rewrite ?coarse_to_A, ?coarse_to_D, ?halve_to_A; cbn [andb Z.b2z]; rewrite ?Z.add_0_r.
  - pose proof (both_ends_survive a b p q B (one_survivor_per_cell s p q P Q)). lia.
  - apply one_end_survives; congruence.
  - rewrite distance_sym, cost_sym. apply one_end_survives; congruence.
  - now apply no_end_survives.
Qed.
