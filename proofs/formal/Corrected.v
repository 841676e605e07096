(* Every error that is lighter than lightest_failure k is corrected. *)

From Radius Require Export Levels.

(* The number a of the costs, k stages after they were (a, b). *)
Fixpoint slope (k : nat) (a b : Z) : Z := match k with O => a | S j => slope j b (2 * a) end.

Lemma balanced_next a b : balanced a b -> balanced b (2 * a).
Proof. unfold balanced. lia. Qed.

Lemma slope_at_most k : forall a b, balanced a b -> slope k a b <= a * side k.
Proof.
  induction k as [|k IH]; intros a b B; cbn [slope]; [change (side 0) with 1; lia|].
  specialize (IH _ _ (balanced_next a b B)). pose proof (side_positive k).
  rewrite side_succ. destruct B. nia.
Qed.

Lemma stage_keeps_cost half a b L : 0 < half -> balanced a b -> sum (cost a b) L < b * half ->
  exists next, reduces_to half L next /\ sum (cost b (2 * a)) next <= sum (cost a b) L.
Proof.
  intros ? B cheap.
  assert (moved : forall s, sum (piece_cost b (2 * a)) (map_ends (target s) L)
                            <= 2 * sum (cost a b) L).
  { clear cheap. intros s. induction L as [|[p q] L IH]; [easy|].
    cbn [map_ends map fst snd]. fold (map_ends (target s) L). rewrite !sum_cons.
    pose proof (moving_is_free a b s p q B). lia. }
  specialize (moved (lit (2 * half) L)).
  destruct (join_all half b (2 * a)) with (L := map_ends (target (lit (2 * half) L)) L)
    as (next & ? & ?); auto using balanced_next; [|lia|].
  - intros u fine. rewrite lit_after_stage by assumption. now apply after_step3.
  - exists next. split; [assumption | lia].
Qed.

Lemma too_cheap_to_exist a b L f : balanced a b -> sum (cost a b) L < a -> crossings f L = false.
Proof.
  intros B. induction L as [|[p q] L IH]; [reflexivity|]. rewrite sum_cons, crossings_cons.
  pose proof (sum_nonneg (cost a b) L (fun p q => cost_nonneg a b p q B)).
  pose proof (cost_between a b p q B). pose proof (cost_nonneg a b p q B).
  pose proof (distance_nonneg p q). destruct B as [? _]. intros.
  rewrite IH, (distance_zero p q) by nia. btauto.
Qed.

Theorem cheap_segments_vanish k : forall a b L f, balanced a b -> colouring (side k) f ->
  sum (cost a b) L < slope k a b -> residue k L f = false.
Proof.
  induction k as [|k IH]; cbn [slope]; intros a b L f B C cheap.
  - unfold residue. cbn [decode segments map]. rewrite app_nil_r.
    now apply (too_cheap_to_exist a b).
  - pose proof (balanced_next a b B) as B'. pose proof (slope_at_most k _ _ B').
    destruct (stage_keeps_cost (side k) a b L) as (next & R & ?);
      [apply side_positive | assumption | lia |].
    rewrite (residue_next k L next f R C). apply (IH b (2 * a)); [assumption | | lia].
    apply colouring_double. now rewrite <- side_succ.
Qed.

Lemma slope_doubles k : forall a b, slope k (2 * a) (2 * b) = 2 * slope k a b.
Proof. induction k; intros; cbn [slope]; auto. Qed.

(* From k = 3 on, lightest_failure doubles every second size. *)
Lemma by_two_sizes (P : nat -> Prop) : P 1%nat -> P 2%nat -> P 3%nat -> P 4%nat ->
  (forall k, (3 <= k)%nat -> lightest_failure (S (S k)) = 2 * lightest_failure k ->
             P k -> P (S (S k))) ->
  forall k, (1 <= k)%nat -> P k.
Proof.
  intros ? ? ? ? step k. induction k as [k IH] using Wf_nat.lt_wf_ind. intros.
  destruct k as [|[|[|[|[|k]]]]]; [lia | assumption .. |].
  apply step; [lia | reflexivity | apply IH; lia].
Qed.

(* The slope is 4 * lightest_failure k, except at k = 2, where 6 / 4 is rounded up. *)
Lemma slope_reaches k : (1 <= k)%nat -> 4 * lightest_failure k - 4 < slope k 3 4.
Proof.
  intros. enough (4 * lightest_failure k - 4 < slope k 3 4 /\
                  ((3 <= k)%nat -> slope k 3 4 = 4 * lightest_failure k)) by tauto.
  pattern k. apply by_two_sizes; [cbn; lia .. | | assumption].
  intros j ? -> ?. cbn [slope]. rewrite slope_doubles. lia.
Qed.

Theorem lighter_errors_are_corrected k e :
  (1 <= k)%nat -> weight e < lightest_failure k -> corrected k e.
Proof.
  intros ?%slope_reaches light. apply corrected_by_colourings. intros f C.
  rewrite residue_of_edges. apply (cheap_segments_vanish k 3 4); [easy | assumption |].
  rewrite cost_of_edges. lia.
Qed.
