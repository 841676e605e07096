(* From one level to the next: decoding a list of segments comes down to decoding what the first
   stage makes of it, on the torus of half the side. *)

From Radius Require Export Joining.

(* Whether the segments and their correction together cross the borders of f oddly. *)
Definition residue (k : nat) (L : list segment) (f : vertex -> bool) : bool :=
  crossings f (L ++ segments (decode k (lit (side k) L))).

Lemma update_ext n s t e : (forall u, s u = t u) -> forall u, update n s e u = update n t e u.
Proof. intros E u. unfold update. now rewrite E. Qed.

Lemma reduce_ext n s t : (forall u, s u = t u) -> reduce n s = reduce n t.
Proof.
  intros E. unfold reduce. cbv zeta.
  rewrite (flat_map_ext (step1 s) (step1 t)) by (intros; unfold step1; now rewrite !E).
  set (e1 := flat_map (step1 t) _).
  rewrite (flat_map_ext (step2 _) (step2 (update n t e1)))
    by (intros; unfold step2; now rewrite !(update_ext n s t _ E)).
  do 2 f_equal. apply flat_map_ext. intros. unfold step3. now rewrite !(update_ext n s t _ E).
Qed.

Lemma decode_ext k : forall s t, (forall u, s u = t u) -> decode k s = decode k t.
Proof.
  induction k as [|k IH]; intros s t E; [reflexivity|]. cbn [decode].
  rewrite (reduce_ext _ s t E). do 2 f_equal. apply IH. intros. now apply update_ext.
Qed.

Lemma residue_of_edges k e f :
  crossings f (segments (e ++ correction k e)) = residue k (segments e) f.
Proof.
  unfold residue, correction. now rewrite segments_app, (decode_ext k _ _ (syndrome_lit _ e)).
Qed.

Lemma crossings_subdivide f e :
  crossings f (segments (flat_map subdivide e)) = crossings (fun p => f (double p)) (segments e).
Proof.
  rewrite !crossings_segments, parity_flat_map. apply parity_ext.
  intros [x y | x y]; cbn [subdivide parity tail head double].
  - replace (2 * (x + 1)) with (2 * x + 1 + 1) by lia. btauto.
  - replace (2 * (y + 1)) with (2 * y + 1 + 1) by lia. btauto.
Qed.

Lemma colouring_double n f : colouring (2 * n) f -> colouring n (fun p => f (double p)).
Proof.
  intros C t p q. rewrite <- (C t (double p) (double q)).
  destruct p, q. f_equal; f_equal; coordinates.
Qed.

Lemma same_vertex_double n p q : same_vertex (2 * n) (double p) (double q) = same_vertex n p q.
Proof.
  destruct p, q. unfold same_vertex. cbn [double fst snd].
  rewrite <- !Z.mul_sub_distr_l, !Zmult_mod_distr_l.
  now destruct ((_ - _) mod n), ((_ - _) mod n).
Qed.

(* The first stage, on the torus of side 2 * half, turns L into the segments next. *)
Definition reduces_to half (L next : list segment) :=
  equivalent (2 * half) (map_ends (target (lit (2 * half) L)) L) (map_ends double next).

Theorem residue_next k L next f : reduces_to (side k) L next -> colouring (side (S k)) f ->
  residue (S k) L f = residue k next (fun p => f (double p)).
Proof.
  unfold residue. cbn [decode]. rewrite side_succ. intros E C. pose proof (side_positive k).
  rewrite (decode_ext k _ (lit (side k) next)).
  - rewrite segments_app, app_assoc, crossings_app, stage_moves_ends by assumption.
    now rewrite (E f C), crossings_subdivide, crossings_map_ends, crossings_app.
  - intros u. rewrite <- lit_after_stage, (equivalent_lit _ _ _ _ E) by assumption.
    unfold lit. rewrite crossings_map_ends. apply crossings_ext. intros. apply same_vertex_double.
Qed.
