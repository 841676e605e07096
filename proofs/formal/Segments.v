(* Errors as lists of segments in the plane.

   A segment stands for any path between its two ends. It is drawn in the plane, so that it
   remembers which way it goes round the torus. All that we ask of a list of segments is how often
   it crosses between the two colours of a colouring of the plane. One colouring gives the syndrome
   at a vertex, and two others give the cuts, so one argument serves for all of them. *)

From Radius Require Export Parity.

Notation segment := (vertex * vertex)%type.
Definition segments (e : list edge) : list segment := map (fun a => (tail a, head a)) e.
Definition map_ends (m : vertex -> vertex) (L : list segment) : list segment :=
  map (fun g => (m (fst g), m (snd g))) L.

Definition crossings (f : vertex -> bool) (L : list segment) : bool :=
  parity (fun g => f (fst g) (+) f (snd g)) L.

Lemma crossings_cons f p q L : crossings f ((p, q) :: L) = f p (+) f q (+) crossings f L.
Proof. reflexivity. Qed.

Lemma crossings_app f L M : crossings f (L ++ M) = crossings f L (+) crossings f M.
Proof. apply parity_app. Qed.

Lemma crossings_ext f g L : (forall p, f p = g p) -> crossings f L = crossings g L.
Proof. intros E. apply parity_ext. intros. now rewrite !E. Qed.

Lemma crossings_xor f g L : crossings (fun p => f p (+) g p) L = crossings f L (+) crossings g L.
Proof. unfold crossings. rewrite <- parity_xor. apply parity_ext. intros. btauto. Qed.

Lemma crossings_map_ends f m L : crossings f (map_ends m L) = crossings (fun p => f (m p)) L.
Proof. apply parity_map. Qed.

Lemma crossings_segments f e :
  crossings f (segments e) = parity (fun a => f (tail a) (+) f (head a)) e.
Proof. apply parity_map. Qed.

Lemma segments_app e e' : segments (e ++ e') = segments e ++ segments e'.
Proof. apply map_app. Qed.

(** * Copies of a vertex *)

(* For t = (i, j), the copy of p that is i tori to the right and j tori down. *)
Definition copy (n : Z) (t p : vertex) : vertex := (fst p + n * fst t, snd p + n * snd t).

Definition periodic n (f : vertex -> bool) := forall t p, f (copy n t p) = f p.

(* The borders between the colours are the same in every copy of the torus. The colours themselves
   may be swapped. *)
Definition colouring n (f : vertex -> bool) :=
  forall t p q, f (copy n t p) (+) f (copy n t q) = f p (+) f q.

Lemma periodic_colouring n f : periodic n f -> colouring n f.
Proof. intros P t p q. now rewrite !P. Qed.

Lemma same_vertex_copy n p q : 0 < n -> same_vertex n p q = true <-> exists t, p = copy n t q.
Proof.
  intros. destruct p as [x y], q as [x' y']. unfold same_vertex, copy. cbn [fst snd].
  rewrite andb_true_iff, !Z.eqb_eq, !Z.mod_divide by lia. split.
  - intros [[i ?] [j ?]]. exists (i, j). cbn [fst snd]. f_equal; lia.
  - intros [[i j] [= -> ->]]. split; [exists i | exists j]; lia.
Qed.

Lemma same_vertex_refl n p : same_vertex n p p = true.
Proof. unfold same_vertex. now rewrite !Z.sub_diag, Zmod_0_l. Qed.

Lemma same_vertex_sym n p q : 0 < n -> same_vertex n p q = same_vertex n q p.
Proof.
  intros. apply eq_true_iff_eq. rewrite !same_vertex_copy by assumption.
  split; intros [t ->]; exists (- fst t, - snd t); apply injective_projections; cbn; lia.
Qed.

Lemma same_vertex_periodic n u : periodic n (fun p => same_vertex n p u).
Proof.
  intros t p. unfold same_vertex, copy. cbn [fst snd].
  now rewrite !Z.add_sub_swap, !(Z.mul_comm n), !Z_mod_plus_full.
Qed.

(** * The syndrome *)

Definition lit n (L : list segment) (u : vertex) := crossings (fun p => same_vertex n p u) L.

Lemma syndrome_lit n e u : syndrome n e u = lit n (segments e) u.
Proof. symmetry. apply crossings_segments. Qed.

Lemma lit_periodic n L : 0 < n -> periodic n (lit n L).
Proof.
  intros ? t u. apply crossings_ext. intros p.
  rewrite !(same_vertex_sym n p) by assumption. apply same_vertex_periodic.
Qed.

(** * The cuts *)

(* Stripes of width n, whose borders are the copies of a cut. *)
Definition stripe (n z : Z) : bool := Z.odd (z / n).

Lemma stripe_border n z : 0 < n -> stripe n z (+) stripe n (z + 1) = (z mod n =? n - 1).
Proof.
  intros. unfold stripe. pose proof (Z.div_mod z n). pose proof (Z.mod_pos_bound z n).
  destruct (Z.eqb_spec (z mod n) (n - 1)).
  - rewrite <- (Z.div_unique (z + 1) n (z / n + 1) 0), Z.odd_add by lia. cbn [Z.odd]. btauto.
  - rewrite <- (Z.div_unique (z + 1) n (z / n) (z mod n + 1)) by lia. btauto.
Qed.

Lemma stripe_copy n z i : 0 < n -> stripe n (z + n * i) = stripe n z (+) Z.odd i.
Proof. intros. unfold stripe. now rewrite Z.mul_comm, Z.div_add, Z.odd_add by lia. Qed.

Definition columns n (p : vertex) := stripe n (fst p).
Definition rows n (p : vertex) := stripe n (snd p).

Lemma columns_colouring n : 0 < n -> colouring n (columns n).
Proof. intros ? t p q. unfold columns. cbn [copy fst]. rewrite !stripe_copy by easy. btauto. Qed.

Lemma rows_colouring n : 0 < n -> colouring n (rows n).
Proof. intros ? t p q. unfold rows. cbn [copy snd]. rewrite !stripe_copy by easy. btauto. Qed.

Lemma wraps_x_columns n e : 0 < n -> parity (wraps_x n) e = crossings (columns n) (segments e).
Proof.
  intros. rewrite crossings_segments. apply parity_ext. intros [x y|x y]; symmetry.
  - now apply stripe_border.
  - apply xorb_nilpotent.
Qed.

Lemma wraps_y_rows n e : 0 < n -> parity (wraps_y n) e = crossings (rows n) (segments e).
Proof.
  intros. rewrite crossings_segments. apply parity_ext. intros [x y|x y]; symmetry.
  - apply xorb_nilpotent.
  - now apply stripe_border.
Qed.

(** * Success *)

Lemma side_positive k : 0 < side k.
Proof. apply Z.pow_pos_nonneg; lia. Qed.

Lemma side_succ k : side (S k) = 2 * side k.
Proof. unfold side. now rewrite Nat2Z.inj_succ, Z.pow_succ_r by lia. Qed.

Lemma corrected_by_colourings k e :
  (forall f, colouring (side k) f -> crossings f (segments (e ++ correction k e)) = false) ->
  corrected k e.
Proof.
  intros even. pose proof (side_positive k). repeat split.
  - intros u. symmetry. apply xorb_eq.
    rewrite !syndrome_lit. unfold lit. rewrite <- crossings_app, <- segments_app.
    apply even, periodic_colouring, same_vertex_periodic.
  - rewrite wraps_x_columns; auto using columns_colouring.
  - rewrite wraps_y_rows; auto using rows_colouring.
Qed.
