(* What is proved about the renormalisation decoder of Rozendaal and Zemor, "Analysis of the
   Error-Correcting Radius of a Renormalisation Decoder for Kitaev's Toric Code" (2023).

   This is the only file that a reader has to check against the paper. It imports nothing but
   Coq's library, and Coq checks that Theorems.v proves the claims at its end. *)

From Coq Require Import Bool List ZArith.
Import ListNotations.
Open Scope Z_scope.

(* Whether an odd number of the items pass the test. *)
Fixpoint parity {A} (test : A -> bool) (items : list A) : bool :=
  match items with [] => false | item :: rest => xorb (test item) (parity test rest) end.

(** * The toric code of side d (section 2) *)

(* Coordinates are integers read modulo d. x runs to the right and y downwards. *)
Definition vertex : Type := Z * Z.
Definition same_vertex (d : Z) (u v : vertex) : bool :=
  ((fst u - fst v) mod d =? 0) && ((snd u - snd v) mod d =? 0).

(* The horizontal and the vertical edge that leave (x, y). *)
Inductive edge := h (x y : Z) | v (x y : Z).
Definition tail (a : edge) : vertex := match a with h x y | v x y => (x, y) end.
Definition head (a : edge) : vertex := match a with h x y => (x + 1, y) | v x y => (x, y + 1) end.

(* A binary vector is written as a list of edges, in which two copies of an edge cancel. So ++
   adds vectors, and the vectors of weight at most w are those given by at most w edges. *)
Definition weight (e : list edge) : Z := Z.of_nat (length e).

Definition syndrome (d : Z) (e : list edge) (u : vertex) : bool :=
  parity (fun a => xorb (same_vertex d (tail a) u) (same_vertex d (head a) u)) e.

(** * Blocks and cells (figure 2), each named by its top-left vertex *)

Definition blocks (d : Z) : list vertex :=
  let evens := map (fun i => 2 * Z.of_nat i) (seq 0 (Z.to_nat (d / 2))) in list_prod evens evens.

Definition alpha '((x, y) : vertex) : vertex := (x, y).
Definition beta  '((x, y) : vertex) : vertex := (x + 1, y).
Definition gamma '((x, y) : vertex) : vertex := (x, y + 1).
Definition delta '((x, y) : vertex) : vertex := (x + 1, y + 1).

Definition top    '((x, y) : vertex) := h x y.
Definition bottom '((x, y) : vertex) := h x (y + 1).
Definition left   '((x, y) : vertex) := v x y.
Definition right  '((x, y) : vertex) := v (x + 1) y.

(* The cells of a block are   A B
                              C D   *)
Definition cell_A := alpha.
Definition cell_B := beta.
Definition cell_C := gamma.
Definition cell_D := delta.

(** * Algorithm 2: the reduction procedure *)

Definition flip_if (condition : bool) (edges : list edge) := if condition then edges else [].

Definition step1 (s : vertex -> bool) (block : vertex) : list edge :=
  let D := cell_D block in
  flip_if (s (alpha D) && s (delta D)) [left D; bottom D] ++
  flip_if (s (beta D) && s (gamma D)) [bottom D; right D].

Definition step2 (s : vertex -> bool) (block : vertex) : list edge :=
  let C := cell_C block in
  let B := cell_B block in
  flip_if (s (alpha C) && s (gamma C)) [left C] ++
  flip_if (s (beta C) && s (delta C)) [right C] ++
  flip_if (s (alpha B) && s (beta B)) [top B] ++
  flip_if (s (gamma B) && s (delta B)) [bottom B].

Definition step3 (s : vertex -> bool) (block : vertex) : list edge :=
  let A := cell_A block in
  flip_if (s (beta A)) [top A] ++
  flip_if (s (gamma A)) [left A] ++
  flip_if (s (delta A)) [left A; bottom A].

(* The syndrome s once the edges e have been flipped. *)
Definition update (d : Z) (s : vertex -> bool) (e : list edge) (u : vertex) : bool :=
  xorb (s u) (syndrome d e u).

Definition reduce (d : Z) (s : vertex -> bool) : list edge :=
  let e1 := flat_map (step1 s) (blocks d) in
  let e2 := flat_map (step2 (update d s e1)) (blocks d) in
  let e3 := flat_map (step3 (update d s (e1 ++ e2))) (blocks d) in
  e1 ++ e2 ++ e3.

(** * Algorithm 1: the decoder on the torus of side 2^k *)

Definition side (k : nat) : Z := 2 ^ Z.of_nat k.

(* A vertex and an edge of the next subtiling, in the coordinates of this one. *)
Definition double '((x, y) : vertex) : vertex := (2 * x, 2 * y).
Definition subdivide (a : edge) : list edge :=
  match a with
  | h x y => [h (2 * x) (2 * y); h (2 * x + 1) (2 * y)]
  | v x y => [v (2 * x) (2 * y); v (2 * x) (2 * y + 1)]
  end.

(* The paper also stops at an empty syndrome, from which point on nothing is flipped here. *)
Fixpoint decode (k : nat) (s : vertex -> bool) : list edge :=
  match k with
  | O => []
  | S j => let e := reduce (side k) s in
           e ++ flat_map subdivide (decode j (fun u => update (side k) s e (double u)))
  end.

(** * Success *)

Definition correction (k : nat) (e : list edge) := decode k (syndrome (side k) e).

(* The two cuts of the torus: the edges from column d - 1 to 0, and from row d - 1 to 0. *)
Definition wraps_x (d : Z) (a : edge) := match a with h x _ => x mod d =? d - 1 | _ => false end.
Definition wraps_y (d : Z) (a : edge) := match a with v _ y => y mod d =? d - 1 | _ => false end.

(* The correction has the error's syndrome, and their sum crosses each cut evenly. *)
Definition corrected (k : nat) (e : list edge) : Prop :=
  (forall u, syndrome (side k) (correction k e) u = syndrome (side k) e u) /\
  parity (wraps_x (side k)) (e ++ correction k e) = false /\
  parity (wraps_y (side k)) (e ++ correction k e) = false.

(* The paper defines success by sums of faces. The last claim says that the two agree. *)
Definition face (cell : vertex) := [top cell; bottom cell; left cell; right cell].
Definition same_edge (d : Z) (a b : edge) : bool :=
  match a, b with
  | h _ _, h _ _ | v _ _, v _ _ => same_vertex d (tail a) (tail b)
  | _, _ => false
  end.
Definition sum_of_faces (d : Z) (e : list edge) : Prop :=
  exists cells, forall a, parity (same_edge d a) e = parity (same_edge d a) (flat_map face cells).

(** * The claims *)

(* 1, 2, 2, 3, 4, 6, 8, 12, 16, 24, ... for k = 1, 2, 3, ... *)
Fixpoint lightest_failure (k : nat) : Z :=
  match k with
  | 0%nat | 1%nat => 1
  | 2%nat | 3%nat => 2
  | 4%nat => 3
  | S (S j) => 2 * lightest_failure j
  end.

(* Every error of weight below sqrt(d/2) is corrected, and one of weight at most sqrt(d) is not. *)
Definition square_root_radius : Prop := forall k, (1 <= k)%nat ->
  (forall e, 2 * weight e ^ 2 < side k -> corrected k e) /\
  (exists e, weight e ^ 2 <= side k /\ ~ corrected k e).

(* The radius is exactly lightest_failure k - 1. *)
Definition exact_radius : Prop := forall k, (1 <= k)%nat ->
  (forall e, weight e < lightest_failure k -> corrected k e) /\
  (exists e, weight e = lightest_failure k /\ ~ corrected k e).

Definition success_as_in_the_paper : Prop := forall k e, (1 <= k)%nat ->
  corrected k e <-> sum_of_faces (side k) (e ++ correction k e).

Definition claims : Prop := square_root_radius /\ exact_radius /\ success_as_in_the_paper.
