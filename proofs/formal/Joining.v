(* After a stage only vertices of the next subtiling are lit. So the ends at any other vertex come
   in pairs, and the pieces can be joined there until none is left. *)

From Radius Require Export Costs.

Definition equivalent n (L M : list segment) :=
  forall f, colouring n f -> crossings f L = crossings f M.

Lemma equivalent_lit n L M u : equivalent n L M -> lit n L u = lit n M u.
Proof. intros E. apply E, periodic_colouring, same_vertex_periodic. Qed.

Section Joining.
  Variables half a b : Z.
  Hypotheses (half_positive : 0 < half) (a_b_balanced : balanced a b).
  Notation n := (2 * half).
  Notation price := (sum (piece_cost a b)).

  Let price_nonneg L : 0 <= price L.
  Proof. apply sum_nonneg. auto using piece_cost_nonneg. Qed.

  (* Bring a piece that ends at a lit vertex u to the front, as the copy that starts at u. *)
  Lemma piece_at u L : lit n L u = true ->
    exists r M, equivalent n L ((u, r) :: M) /\ price L = price ((u, r) :: M) /\
                length L = S (length M).
  Proof.
    intros ([p q] & (L1 & L2 & ->)%in_split & touches)%parity_some. cbn [fst snd] in touches.
    rewrite !(same_vertex_sym n _ u) in touches by lia.
    assert (ends : same_vertex n u p = true \/ same_vertex n u q = true)
      by (destruct (same_vertex n u p), (same_vertex n u q); auto).
    destruct ends as [E | E]; (apply same_vertex_copy in E as [t ->]; [|lia]);
      [exists (copy n t q) | exists (copy n t p)]; exists (L1 ++ L2); repeat split;
      try (intros f C; rewrite crossings_cons, !crossings_app, crossings_cons, C; btauto);
      try (rewrite !app_length; cbn [length]; lia);
      rewrite sum_cons, !sum_app, sum_cons, piece_cost_copy, (piece_cost_sym a b p q); lia.
  Qed.

  (* One piece fewer, if the first ends at a vertex that is not lit. *)
  Lemma join_once p q L : coarse q = false -> lit n ((p, q) :: L) q = false ->
    price ((p, q) :: L) < a * n ->
    exists M, equivalent n ((p, q) :: L) M /\ price M <= price ((p, q) :: L) /\
              length M = length L.
  Proof.
    unfold lit. rewrite crossings_cons, same_vertex_refl, sum_cons. fold (lit n L q).
    intros fine dark cheap. destruct (same_vertex n p q) eqn:closed.
    - (* A loop. It is too cheap to go round the torus, so it can be dropped. *)
      pose proof (piece_cost_between a b p q a_b_balanced) as [long _].
      pose proof (piece_cost_nonneg a b p q a_b_balanced). pose proof (price_nonneg L).
      assert (near : distance p q < n) by (destruct a_b_balanced; nia).
      apply same_vertex_copy in closed as [t E]; [|lia].
      rewrite E in near. apply near_copy in near; [|lia]. rewrite near in E. subst p.
      exists L. repeat split; [|lia]. intros f _. rewrite crossings_cons. btauto.
    - destruct (piece_at q L) as (r & M & E & same_price & ?); [now destruct (lit n L q)|].
      exists ((p, r) :: M). rewrite same_price. repeat split; [| | easy].
      + intros f C. rewrite !crossings_cons, (E f C), crossings_cons. btauto.
      + rewrite !sum_cons. pose proof (piece_cost_join a b p q r a_b_balanced fine). lia.
  Qed.

  Lemma join_either_end p q L : coarse p && coarse q = false ->
    (forall u, coarse u = false -> lit n ((p, q) :: L) u = false) ->
    price ((p, q) :: L) < a * n ->
    exists M, equivalent n ((p, q) :: L) M /\ price M <= price ((p, q) :: L) /\
              length M = length L.
  Proof.
    intros [fine | fine]%andb_false_iff dark; [|auto using join_once].
    assert (turn : equivalent n ((p, q) :: L) ((q, p) :: L)).
    { intros f _. rewrite !crossings_cons. btauto. }
    rewrite sum_cons, piece_cost_sym, <- sum_cons. intros cheap.
    destruct (join_once q p L) as (M & E & ?); [| rewrite <- (equivalent_lit _ _ _ _ turn) | |];
      auto.
    exists M. split; [|assumption]. intros f C. now rewrite (turn f C), (E f C).
  Qed.

  Theorem join_all L : (forall u, coarse u = false -> lit n L u = false) -> price L < a * n ->
    exists next, equivalent n L (map_ends double next) /\ 2 * sum (cost a b) next <= price L.
  Proof.
    remember (length L) as pieces eqn:count. revert L count.
    induction pieces as [|pieces IH]; intros [|[p q] L] [=] dark cheap; [now exists []|].
    destruct (coarse p && coarse q) eqn:ends.
    - pose proof (piece_cost_nonneg a b p q a_b_balanced) as nonneg.
      rewrite sum_cons in *. unfold piece_cost at 1. rewrite ends.
      apply andb_true_iff in ends as [P Q].
      destruct (IH L) as (next & E & ?); [assumption | | lia |].
      + intros u fine. rewrite <- (dark u fine). unfold lit. rewrite crossings_cons.
        assert (elsewhere : forall r, coarse r = true -> same_vertex n r u = false).
        { intros r R. apply not_true_is_false. intros [t ->]%same_vertex_copy; [|lia].
          rewrite coarse_periodic in R. congruence. }
        rewrite !elsewhere by assumption. btauto.
      + exists ((halve p, halve q) :: next). rewrite sum_cons. split; [|lia].
        intros f C. cbn [map_ends map fst snd].
        now rewrite !crossings_cons, !double_halve, (E f C).
    - destruct (join_either_end p q L) as (M & E & ? & ?); [assumption .. |].
      destruct (IH M) as (next & E' & ?); [congruence | | lia |].
      + intros u fine. rewrite <- (equivalent_lit _ _ _ _ E). auto.
      + exists next. split; [|lia]. intros f C. now rewrite (E f C), (E' f C).
  Qed.
End Joining.
