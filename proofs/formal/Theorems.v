(* The claims of Statement.v, put together. *)

From Radius Require Import Faces Fractal.

Theorem exact_radius_holds : exact_radius.
Proof. split; auto using lighter_errors_are_corrected, some_error_fails. Qed.

Lemma near_square_root k : (1 <= k)%nat ->
  0 < lightest_failure k /\ lightest_failure k ^ 2 <= side k <= 2 * lightest_failure k ^ 2.
Proof.
  revert k. apply by_two_sizes; [cbn; lia .. |]. intros k _ -> ?. rewrite !side_succ. lia.
Qed.

Theorem square_root_radius_holds : square_root_radius.
Proof.
  intros k K. pose proof (near_square_root k K).
  destruct (exact_radius_holds k K) as (lighter & e & W & fails). split.
  - intros e' ?. apply lighter. nia.
  - exists e. now rewrite W.
Qed.

Theorem all_claims : claims.
Proof. exact (conj square_root_radius_holds (conj exact_radius_holds corrected_iff_faces)). Qed.

(* A failure that anyone can replay: Coq runs the decoder on two edges of the torus of side 8. *)
Example two_edges_fail : ~ corrected 3 [h 2 1; v 4 2].
Proof. intros (_ & even & _). vm_compute in even. discriminate. Qed.
