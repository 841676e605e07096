(* Sums modulo 2 over lists. *)

From Coq Require Export Bool Btauto Lia List ZArith.
From Radius Require Export Statement.
Export ListNotations.

(* Lets lia reason about division and remainder by a constant. *)
Ltac Zify.zify_post_hook ::= Z.div_mod_to_equations.

Infix "(+)" := xorb (at level 50, left associativity).

Lemma parity_ext_in {A} (f g : A -> bool) l :
  (forall a, In a l -> f a = g a) -> parity f l = parity g l.
Proof. induction l; cbn; intros E; [reflexivity | rewrite E, IHl; auto]. Qed.

Lemma parity_ext {A} (f g : A -> bool) l : (forall a, f a = g a) -> parity f l = parity g l.
Proof. auto using parity_ext_in. Qed.

Lemma parity_none {A} (f : A -> bool) l : (forall a, In a l -> f a = false) -> parity f l = false.
Proof. induction l; cbn; intros E; [reflexivity | rewrite E, IHl; auto]. Qed.

Lemma parity_some {A} (f : A -> bool) l : parity f l = true -> exists a, In a l /\ f a = true.
Proof.
  induction l as [|a l IH]; cbn; [discriminate|].
  destruct (f a) eqn:E; [eauto|]. rewrite xorb_false_l.
  intros (b & ? & ?)%IH. eauto.
Qed.

Lemma parity_app {A} (f : A -> bool) l m : parity f (l ++ m) = parity f l (+) parity f m.
Proof. induction l; cbn [parity app]; [|rewrite IHl]; btauto. Qed.

Lemma parity_xor {A} (f g : A -> bool) l :
  parity (fun a => f a (+) g a) l = parity f l (+) parity g l.
Proof. induction l; cbn [parity]; [|rewrite IHl]; btauto. Qed.

Lemma parity_and {A} (f : A -> bool) b l : parity (fun a => f a && b) l = parity f l && b.
Proof. induction l; cbn [parity]; [|rewrite IHl]; btauto. Qed.

Lemma parity_map {A B} (f : B -> bool) (g : A -> B) l :
  parity f (map g l) = parity (fun a => f (g a)) l.
Proof. induction l; cbn; congruence. Qed.

Lemma parity_flat_map {A B} (f : B -> bool) (g : A -> list B) l :
  parity f (flat_map g l) = parity (fun a => parity f (g a)) l.
Proof. induction l; cbn; [|rewrite parity_app]; congruence. Qed.

Lemma parity_prod {A B} (f : A * B -> bool) l m :
  parity f (list_prod l m) = parity (fun a => parity (fun b => f (a, b)) m) l.
Proof. induction l; cbn; [|rewrite parity_app, parity_map]; congruence. Qed.

Lemma parity_flip_if f c edges : parity f (flip_if c edges) = c && parity f edges.
Proof. now destruct c. Qed.

(* 0, 1, ..., n - 1 *)
Definition range (n : Z) : list Z := map Z.of_nat (seq 0 (Z.to_nat n)).

Lemma parity_range_succ f n : 0 <= n -> parity f (range (n + 1)) = parity f (range n) (+) f n.
Proof.
  intros. unfold range. replace (Z.to_nat (n + 1)) with (S (Z.to_nat n)) by lia.
  rewrite seq_S, map_app, parity_app. cbn [parity map Nat.add]. rewrite Z2Nat.id by lia. btauto.
Qed.

Lemma telescope f n : 0 <= n -> parity (fun i => f i (+) f (i + 1)) (range n) = f 0 (+) f n.
Proof.
  revert n. apply natlike_ind; [cbn; btauto|].
  intros n ? IH. unfold Z.succ. rewrite parity_range_succ, IH by lia. btauto.
Qed.
