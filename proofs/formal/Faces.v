(* A cycle crosses both cuts evenly exactly if it is a sum of faces. *)

From Radius Require Export Blocks.

(** * Sums of faces cross nothing *)

Section Crossing.
  Variables (half : Z) (f : vertex -> bool).
  Notation n := (2 * half).
  Hypotheses (half_positive : 0 < half) (f_colouring : colouring n f).

  (* The crossings of a list of edges depend only on the vector that it stands for. *)
  Lemma crossings_of_vector e : crossings f (segments e) =
    total n cell_A (fun p => parity (same_edge n (top p)) e && (f p (+) f (beta p))) (+)
    total n cell_A (fun p => parity (same_edge n (left p)) e && (f p (+) f (gamma p))).
  Proof.
    assert (steps : periodic n (fun p => f p (+) f (beta p)) /\
                    periodic n (fun p => f p (+) f (gamma p))).
    { split; intros t [x y]; rewrite <- (f_colouring t (x, y)); unfold copy;
        cbn [beta gamma fst snd]; do 3 f_equal; lia. }
    destruct steps as [across down]. pose proof (proj1 letters) as A.
    rewrite crossings_segments. induction e as [|a e IH]; cbn [parity].
    - cbn [andb]. now rewrite total_nothing.
    - rewrite IH. destruct a as [x y | x y]; cbn [tail head].
      + pose proof (total_at half _ half_positive A (x, y) _ across) as E. cbn [beta] in E.
        rewrite <- E, <- !total_xor. apply total_ext. intros [].
        cbn [top left same_edge tail]. btauto.
      + pose proof (total_at half _ half_positive A (x, y) _ down) as E. cbn [gamma] in E.
        rewrite <- E, <- !total_xor. apply total_ext. intros [].
        cbn [top left same_edge tail]. btauto.
  Qed.

  Lemma faces_cross_nothing e : sum_of_faces n e -> crossings f (segments e) = false.
  Proof.
    intros [cells E]. transitivity (crossings f (segments (flat_map face cells))).
    - rewrite !crossings_of_vector. f_equal; apply total_ext; intros; now rewrite E.
    - rewrite crossings_segments, parity_flat_map. apply parity_none. intros [x y] _.
      cbn [face parity top bottom left right tail head]. btauto.
  Qed.
End Crossing.

(** * Filling a cycle with faces

   Give each vertex a route from the origin: along row 0, then down its column. Up to faces, an
   edge is the sum of the routes of its two ends, plus a loop round the torus if it is in a cut. In
   a cycle the routes cancel, and so do the loops if the cuts are crossed evenly. *)

Section Filling.
  Variable n : Z.
  Hypothesis n_positive : 0 < n.

  Definition column_of_cells (x length : Z) : list vertex := map (fun y => (x, y)) (range length).

  Definition filling (a : edge) : list vertex :=
    match a with
    | h x y => column_of_cells x (y mod n)
    | v x _ => if wraps_y n a then flat_map (fun i => column_of_cells i n) (range (x mod n)) else []
    end.

  (* One more step along a row or a column, which may complete a loop. *)
  Lemma one_step g z : (forall z, g (z mod n) = g z) ->
    parity g (range ((z + 1) mod n)) =
    parity g (range (z mod n)) (+) g z (+) (z mod n =? n - 1) && parity g (range n).
  Proof.
    intros P. pose proof (Z.mod_pos_bound z n n_positive).
    rewrite <- (P z), <- parity_range_succ, <- Zplus_mod_idemp_l by lia.
    destruct (Z.eqb_spec (z mod n) (n - 1)) as [-> | ?].
    - rewrite Z.sub_add, Z_mod_same_full. change (range 0) with (@nil Z). cbn [parity]. btauto.
    - rewrite (Z.mod_small (_ + 1)) by lia. btauto.
  Qed.

  (* Vectors are compared at one edge, the probe. *)
  Variable probe : edge.
  Notation has := (same_edge n probe).

  Let along (length : Z) := parity (fun x => has (h x 0)) (range length).
  Let down (x length : Z) := parity (fun y => has (v x y)) (range length).
  Let route (p : vertex) := along (fst p mod n) (+) down (fst p mod n) (snd p mod n).

  Lemma has_modulo :
    (forall x y, has (h (x mod n) y) = has (h x y)) /\
    (forall x y, has (h x (y mod n)) = has (h x y)) /\
    (forall x y, has (v (x mod n) y) = has (v x y)) /\
    (forall x y, has (v x (y mod n)) = has (v x y)).
  Proof.
    destruct probe; repeat split; intros; unfold same_edge, same_vertex; cbn [tail fst snd];
      now rewrite Zminus_mod_idemp_r.
  Qed.

  Lemma down_modulo x length : down (x mod n) length = down x length.
  Proof. apply parity_ext. intros. apply has_modulo. Qed.

  Lemma column_border x length : 0 <= length ->
    parity has (flat_map face (column_of_cells x length)) =
    has (h x 0) (+) has (h x length) (+) down x length (+) down (x + 1) length.
  Proof.
    intros. unfold column_of_cells, down. rewrite parity_flat_map, parity_map.
    rewrite <- (telescope (fun y => has (h x y))), <- !parity_xor by assumption.
    apply parity_ext. intros. cbn [face parity top bottom left right]. btauto.
  Qed.

  Lemma edge_up_to_faces a :
    has a (+) parity has (flat_map face (filling a)) =
    route (tail a) (+) route (head a) (+) wraps_x n a && along n (+) wraps_y n a && down 0 n.
  Proof.
    destruct has_modulo as (Hx & Hy & Vx & Vy).
    destruct a as [x y | x y]; unfold route; cbn [filling tail head wraps_x wraps_y fst snd];
      rewrite !down_modulo.
    - rewrite column_border, Hy by (now apply Z.mod_pos_bound).
      unfold along. rewrite one_step by auto. btauto.
    - assert (strip : parity has (flat_map face (flat_map (fun i => column_of_cells i n)
                        (range (x mod n)))) = down 0 n (+) down x n).
      { rewrite <- (down_modulo x), <- (telescope (fun i => down i n))
          by (now apply Z.mod_pos_bound).
        rewrite !parity_flat_map. apply parity_ext. intros i.
        rewrite <- parity_flat_map, column_border, <- (Hy i n), Z_mod_same_full by lia. btauto. }
      destruct (y mod n =? n - 1) eqn:wraps; rewrite ?strip; cbn [flat_map parity];
        unfold down; rewrite one_step, wraps by auto; btauto.
  Qed.

  Lemma vector_up_to_faces e : exists g b c, periodic n g /\
    parity has e (+) parity has (flat_map face (flat_map filling e)) =
    crossings g (segments e) (+) parity (wraps_x n) e && b (+) parity (wraps_y n) e && c.
  Proof.
    exists route, (along n), (down 0 n). split.
    - intros t p. unfold route, copy. cbn [fst snd].
      now rewrite !(Z.mul_comm n), !Z_mod_plus_full.
    - rewrite crossings_segments, !parity_flat_map, <- !parity_and, <- !parity_xor.
      apply parity_ext. intros. rewrite <- parity_flat_map. apply edge_up_to_faces.
  Qed.
End Filling.

Theorem corrected_iff_faces : success_as_in_the_paper.
Proof.
  intros [|k] e ?; [lia|]. pose proof (side_positive k) as positive. split.
  - intros (matched & even_x & even_y). rewrite side_succ in *.
    set (cycle := e ++ correction (S k) e) in *.
    exists (flat_map (filling (2 * side k)) cycle). intros probe. apply xorb_eq.
    destruct (vector_up_to_faces (2 * side k) ltac:(lia) probe cycle) as (g & b & c & P & ->).
    rewrite even_x, even_y, <- (total_lit _ cell_A positive (proj1 letters) _ _ P).
    rewrite (total_ext _ _ _ (fun _ => false)), total_nothing; [reflexivity|].
    intros u. rewrite <- syndrome_lit. unfold cycle, syndrome in *.
    rewrite parity_app, matched. btauto.
  - intros faces. apply corrected_by_colourings. rewrite side_succ in *.
    intros f C. now apply (faces_cross_nothing (side k)).
Qed.
