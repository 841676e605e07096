(* Sums over the whole torus. The cells of one letter hold every vertex exactly once, so a sum over
   their corners, as the decoder makes it, can be traded for a sum over the ends of segments. *)

From Radius Require Export Segments.

Definition corners (K : vertex -> bool) (c : vertex) : bool :=
  K (alpha c) (+) K (beta c) (+) K (gamma c) (+) K (delta c).

Definition total n (cell : vertex -> vertex) (K : vertex -> bool) : bool :=
  parity (fun block => corners K (cell block)) (blocks n).

Definition letter (cell : vertex -> vertex) :=
  exists dx dy, forall x y, cell (x, y) = (x + dx, y + dy).

Lemma letters : letter cell_A /\ letter cell_B /\ letter cell_C /\ letter cell_D.
Proof.
  repeat split; [exists 0, 0 | exists 1, 0 | exists 0, 1 | exists 1, 1];
    intros; cbn; f_equal; lia.
Qed.

Lemma parity_blocks f half :
  parity f (blocks (2 * half)) =
  parity (fun i => parity (fun j => f (2 * i, 2 * j)) (range half)) (range half).
Proof.
  unfold blocks, range. replace (2 * half / 2) with half by lia.
  etransitivity; [apply parity_prod|]. rewrite !parity_map.
  apply parity_ext. intros. now rewrite !parity_map.
Qed.

Lemma blocks_ext f g half : (forall i j, f (2 * i, 2 * j) = g (2 * i, 2 * j)) ->
  parity f (blocks (2 * half)) = parity g (blocks (2 * half)).
Proof. intros. rewrite !parity_blocks. auto using parity_ext. Qed.

Lemma total_ext n cell K K' : (forall p, K p = K' p) -> total n cell K = total n cell K'.
Proof. intros E. apply parity_ext. intros. unfold corners. now rewrite !E. Qed.

Lemma total_xor n cell K K' :
  total n cell (fun p => K p (+) K' p) = total n cell K (+) total n cell K'.
Proof. unfold total. rewrite <- parity_xor. apply parity_ext. intros. unfold corners. btauto. Qed.

Lemma total_nothing n cell : total n cell (fun _ => false) = false.
Proof. now apply parity_none. Qed.

(* Of n consecutive integers, one is a multiple of n. *)
Lemma one_multiple half z : 0 < half ->
  let multiple x := x mod (2 * half) =? 0 in
  parity (fun i => multiple (2 * i + z) (+) multiple (2 * i + z + 1)) (range half) = true.
Proof.
  intros ? multiple. set (n := 2 * half) in *.
  assert (border : forall x, multiple x = stripe n (x - 1) (+) stripe n x).
  { intros x. replace x with (x - 1 + 1) at 3 by lia. rewrite stripe_border by lia.
    apply eq_true_iff_eq. unfold multiple. rewrite !Z.eqb_eq. split; intros E; symmetry.
    - apply Z.mod_unique with (x / n - 1); lia.
    - apply Z.mod_unique with ((x - 1) / n + 1); lia. }
  pose (f i := stripe n (2 * i + z - 1)).
  rewrite (parity_ext _ (fun i => f i (+) f (i + 1))), telescope by
    (try lia; intros i; unfold f; rewrite !border, Z.add_simpl_r;
     replace (2 * (i + 1) + z - 1) with (2 * i + z + 1) by lia; btauto).
  unfold f. replace (2 * half + z - 1) with (2 * 0 + z - 1 + n * 1) by lia.
  rewrite stripe_copy by lia. cbn [Z.odd]. btauto.
Qed.

Section Torus.
  Variables (half : Z) (cell : vertex -> vertex).
  Hypotheses (half_positive : 0 < half) (cell_letter : letter cell).
  Notation n := (2 * half).

  Lemma total_at u K : periodic n K -> total n cell (fun p => same_vertex n p u && K p) = K u.
  Proof.
    intros P. rewrite (total_ext _ _ _ (fun p => same_vertex n p u && K u)).
    2: { intros p. destruct (same_vertex n p u) eqn:E; [|reflexivity].
         apply same_vertex_copy in E as [t ->]; [apply P | lia]. }
    destruct cell_letter as (dx & dy & E).
    pose (hit z i := ((2 * i + z) mod n =? 0) (+) ((2 * i + z + 1) mod n =? 0)).
    assert (once : forall z b, parity (fun i => hit z i && b) (range half) = b).
    { intros. rewrite parity_and. unfold hit. now rewrite one_multiple. }
    unfold total. rewrite parity_blocks.
    etransitivity; [|apply (once (dx - fst u))]. apply parity_ext. intros i.
    etransitivity; [|apply (once (dy - snd u))]. apply parity_ext. intros j.
    rewrite E. unfold corners, same_vertex, hit. cbn [alpha beta gamma delta fst snd].
    rewrite !(Z.add_sub_swap _ 1), !Z.add_sub_assoc. btauto.
  Qed.

  Lemma total_lit L K : periodic n K -> total n cell (fun p => lit n L p && K p) = crossings K L.
  Proof.
    intros P. induction L as [|[p q] L IH]; [apply total_nothing|].
    rewrite crossings_cons, <- IH, <- (total_at p K P), <- (total_at q K P), <- !total_xor.
    apply total_ext. intros u. unfold lit.
    rewrite crossings_cons, !(same_vertex_sym n u) by lia. btauto.
  Qed.
End Torus.
