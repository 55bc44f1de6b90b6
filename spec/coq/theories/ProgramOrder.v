(** The order of programs. ⟦p⟧(a) may have an infinite support, so the order is said of the
    approximants, whose supremum it is. *)

From Coq Require Import Qminmax Lia.
From ProbNetKAT Require Export Limits.

(** sup s ⊑ sup t: on each open set, [t] comes as near as one likes to each member of [s]. *)
Definition sup_below (s t : nat -> dist set) : Prop :=
  forall U, up_closed U -> forall m ε, 0 < ε -> exists n, prob (s m) U - ε <= prob (t n) U.

(** ⟦p⟧(a) ⊑ ⟦q⟧(a), on every input. *)
Definition program_below (p q : program) : Prop :=
  forall a, sup_below (fun n => eval n p a) (fun n => eval n q a).
Infix "≼" := program_below (at level 70).

(** * Comparing part of the output *)

(** A comparison looks at the histories of at most [longest] packets, with the fields [ignored] set
    to 0 in every packet. *)
Record scope := { longest : option nat; ignored : list field }.

Definition whole : scope := {| longest := None; ignored := [] |}.

Definition each_packet (g : packet -> packet) (h : history) : history := (g (fst h), map g (snd h)).
Definition erase (fields : list field) (pk : packet) : packet :=
  fold_right (fun f => update f O) pk fields.
Definition view (s : scope) (b : set) : set :=
  image (each_packet (erase (ignored s))) (clip (longest s) b).
Definition observed (s : scope) (p : program) (a : set) (n : nat) : dist set :=
  push (view s) (eval n p a).

(** ⟦p⟧(a) ⊑ ⟦q⟧(a), as far as the scope [s] shows. *)
Definition below_in (s : scope) (p q : program) (a : set) : Prop :=
  sup_below (observed s p a) (observed s q a).

(** * Properties *)

#[export] Instance sup_below_preorder : PreOrder sup_below.
Proof.
  split; [intros s U _ m ε E; exists m; lra|]. intros s t u B C U Up m ε E.
  destruct (B U Up m ((1 # 2) * ε)) as [k K]; [lra|].
  destruct (C U Up k ((1 # 2) * ε)) as [n N]; [lra|]. exists n. lra.
Qed.

#[export] Instance program_below_preorder : PreOrder program_below.
Proof. split; [now intros p a | intros p q r B C a; etransitivity; [apply B | apply C]]. Qed.

(** If [s'] and [t'] are the images of [s] and [t] under a monotone map, the order carries over. *)
Lemma sup_below_image (F : set -> set) s t s' t' : (forall a b, a ⊆ b -> F a ⊆ F b) ->
  (forall n f, expect (s' n) f == expect (s n) (fun b => f (F b))) ->
  (forall n f, expect (t' n) f == expect (t n) (fun b => f (F b))) ->
  sup_below s t -> sup_below s' t'.
Proof.
  intros Mono S T B U Up m ε E. destruct (B (fun b => U (F b))) with (m := m) (ε := ε) as [n N]; auto.
  - intros a b I. now apply Up, Mono.
  - exists n. unfold prob. now rewrite S, T.
Qed.

Lemma sup_below_limits s t mu nu : is_limit s mu -> is_limit t nu -> sup_below s t <-> mu ⊑ nu.
Proof.
  intros [_ P] [_ R]. split; intros B U Up; specialize (B U Up); apply indicator_monotone in Up;
    specialize (P _ Up); specialize (R _ Up); unfold prob in *.
  - apply (rises_least _ _ _ P). intros m. apply Qnot_lt_le. intros Gap.
    set (x := expect (s m) _) in Gap. set (z := expect nu _) in *.
    destruct (B m ((1 # 2) * (x - z))) as [n N]; [lra|]. generalize (proj1 R n). fold x in N. lra.
  - intros m ε E. destruct (proj2 R ε E) as [n N]. exists n. generalize (N n (le_n n)) (proj1 P m).
    lra.
Qed.

(** [x] comes as near to [l] as one likes, or passes it, and stays there. *)
Definition reaches (x : nat -> Q) (l : Q) : Prop :=
  forall ε, 0 < ε -> eventually (fun n => l - ε <= x n).

Lemma reaches_le x y l m : (forall n, x n - l <= y n - m) -> reaches x l -> reaches y m.
Proof. intros Le R ε [N H]%R. exists N. intros n L%H. specialize (Le n). lra. Qed.

Lemma reaches_const l : reaches (fun _ => l) l.
Proof. exists O. intros. lra. Qed.

Lemma reaches_plus x y l m : reaches x l -> reaches y m -> reaches (fun n => x n + y n) (l + m).
Proof.
  intros X Y ε E.
  eapply eventually_both; [apply (X ((1 # 2) * ε)) | apply (Y ((1 # 2) * ε)) | simpl; intros]; lra.
Qed.

Lemma reaches_times c x l : 0 <= c -> reaches x l -> reaches (fun n => c * x n) (c * l).
Proof.
  intros C Near ε E. assert (0 < ε / (c + 1)) as D by (apply Qlt_shift_div_l; lra).
  destruct (Near _ D) as [N H]. exists N. intros n L%H.
  assert (ε / (c + 1) * (c + 1) == ε) by (field; lra). nra.
Qed.

Lemma reaches_expect {A} (mu : dist A) g l : nonnegative mu ->
  (forall a, In a (support mu) -> reaches (fun n => g n a) (l a)) ->
  reaches (fun n => expect mu (g n)) (expect mu l).
Proof.
  induction 1 as [|[a p] mu P _ IH]; simpl; intros G; [apply reaches_const|].
  apply reaches_plus; auto using reaches_times.
Qed.

(** A chain of distributions. *)
Record increases (s : nat -> dist set) : Prop := {
  increases_is_dist : forall n, is_dist (s n);
  increases_below : forall m n, (m <= n)%nat -> s m ⊑ s n
}.

(** As in [layers], but the query may take any other values outside the support of [mu]. *)
Lemma reaches_layers mu t f : is_dist mu -> (forall n, is_dist (t n)) -> monotone f ->
  (forall U, up_closed U -> reaches (fun n => prob (t n) U) (prob mu U)) ->
  forall k levels floor, length levels = k -> (forall x, In x levels -> floor <= x) ->
  (forall a, In a (support mu) -> f a <= floor \/ In (f a) levels) ->
  reaches (fun n => expect (t n) (fun a => Qmax floor (f a))) (expect mu (fun a => Qmax floor (f a))).
Proof.
  intros M T Mono Opens. induction k as [|k IH]; intros levels floor L Floor Cover.
  - destruct levels; [|easy]. apply (reaches_le (fun _ => 0) _ 0), reaches_const. intros n.
    rewrite (expect_ext_on mu _ (fun _ => floor)), (expect_const mu) by
      (easy || now intros a [|[]]%Cover; apply Q.max_l).
    generalize (expect_le (t n) (fun _ => floor) _ (T n) (fun a => Q.le_max_l floor (f a))).
    rewrite expect_const by easy. lra.
  - destruct (take_least levels) as (m & rest & L' & Im & Least); [now intros ->|].
    pose proof (Floor m Im) as FM. set (U a := negb (exceeds (f a) m)).
    set (g a := Qmax m (f a) + (m - floor) * indicator (U a) - (m - floor)).
    assert (G : forall rho, is_dist rho -> expect rho g ==
      expect rho (fun a => Qmax m (f a)) + (m - floor) * prob rho U - (m - floor)).
    { intros rho R. unfold g, prob. now rewrite expect_minus, expect_plus, expect_times, expect_const. }
    eapply reaches_le, (reaches_plus _ _ _ _ (IH (map (Qmax m) rest) m _ _ _)
                                     (reaches_times (m - floor) _ _ _ (Opens U _))).
    Unshelve.
    + intros n. cbv beta. assert (expect (t n) g <= expect (t n) (fun a => Qmax floor (f a))) as A.
      { apply expect_le; auto. intros a. unfold g, U.
        generalize (Q.le_max_l floor (f a)) (Q.le_max_r floor (f a)).
        destruct (exceeds_spec (f a) m); simpl; [rewrite (Q.max_l m) | rewrite (Q.max_r m)]; lra. }
      assert (expect mu g == expect mu (fun a => Qmax floor (f a))) as B.
      { apply expect_ext_on. intros a C%Cover. unfold g, U. destruct (exceeds_spec (f a) m); simpl.
        - destruct C as [|[]%Least]; [rewrite !Q.max_l|]; lra.
        - rewrite !Q.max_r; lra. }
      rewrite G in A, B by easy. lra.
    + rewrite map_length. lia.
    + intros x (y & <- & _)%in_map_iff. apply Q.le_max_l.
    + intros a [|[_ [->|I]]%Least]%Cover; try (left; lra).
      destruct (Qlt_le_dec m (f a)) as [Lt|]; auto. right. apply in_map_iff. exists (f a).
      split; auto. unfold Qmax, GenericMinMax.gmax. now rewrite (proj1 (Qlt_alt _ _) Lt).
    + lra.
    + intros a b I%Mono. unfold U.
      destruct (exceeds_spec (f a) m), (exceeds_spec (f b) m); (easy || lra).
Qed.

(** The order compares all monotone queries, and not only open sets. *)
Lemma sup_below_queries s t : increases s -> increases t -> sup_below s t <->
  forall f, monotone f -> forall m, reaches (fun n => expect (t n) f) (expect (s m) f).
Proof.
  intros [S _] [T Grows]. split.
  - intros B f Mono m.
    assert (Max : forall rho, expect rho (fun a => Qmax (f ∅) (f a)) == expect rho f).
    { intros rho. apply expect_ext. intros a. now apply Q.max_r, Mono. }
    eapply reaches_le, (reaches_layers (s m) t f (S m) T Mono _ _ (map f (support (s m))) (f ∅) eq_refl).
    Unshelve.
    + intros n. cbv beta. rewrite !Max. lra.
    + intros x (a & <- & _)%in_map_iff. now apply Mono.
    + auto using in_map.
    + intros U Up ε E. destruct (B U Up m ε E) as [N H]. exists N. intros n L.
      generalize (Grows N n L U Up). lra.
  - intros B U Up m ε E. destruct (B _ (indicator_monotone U Up) m ε E) as [n N]. exists n. now apply N.
Qed.

Lemma eval_increases p a : increases (fun n => eval n p a).
Proof. split; intros; [apply lawful_eval | now apply dominated_below, refines_eval]. Qed.

Lemma program_below_queries p q : p ≼ q <-> forall a f, monotone f -> forall m ε, 0 < ε ->
  eventually (fun n => expect (eval m p a) f - ε <= expect (eval n q a) f).
Proof.
  split; intros B a; apply (sup_below_queries _ _ (eval_increases p a) (eval_increases q a));
    exact (B a).
Qed.

(** * Scopes *)

Lemma get_erase fields f pk : get f (erase fields pk) = if listed f fields then O else get f pk.
Proof.
  induction fields as [|g l IH]; auto. cbn [erase fold_right listed existsb]. rewrite get_update.
  destruct (Nat.eqb_spec f g), (equal_spec f g); easy.
Qed.

Lemma mem_view s z b : mem z (view s b) = true <->
  exists h, each_packet (erase (ignored s)) h = z /\ mem h b = true /\ fits (longest s) h = true.
Proof.
  unfold view, clip. rewrite mem_image. setoid_rewrite mem_select. now setoid_rewrite andb_true_iff.
Qed.

Lemma view_monotone s a b : a ⊆ b -> view s a ⊆ view s b.
Proof. intros I z (h & E & M%I & F)%mem_view. apply mem_view. eauto. Qed.

Lemma view_whole b : view whole b = b.
Proof.
  assert (Id : forall h, each_packet (erase []) h = h).
  { intros [pk older]. unfold each_packet. simpl. f_equal. apply map_id. }
  apply set_ext. intros z. apply eq_true_iff_eq. rewrite mem_view. cbn [whole ignored longest fits].
  setoid_rewrite Id. split; [now intros (h & -> & M & _) | eauto].
Qed.

(** An order holds in every scope. So one that fails in some scope fails. *)
Lemma below_in_any_scope s p q a :
  sup_below (fun n => eval n p a) (fun n => eval n q a) -> below_in s p q a.
Proof. apply (sup_below_image (view s)); [apply view_monotone | |]; intros; apply expect_push. Qed.

Lemma program_below_whole p q : p ≼ q <-> forall a, below_in whole p q a.
Proof.
  split; intros B a; [now apply below_in_any_scope|]. generalize (B a).
  apply (sup_below_image (fun b => b)); auto; intros; unfold observed; rewrite expect_push;
    apply expect_ext; intros; now rewrite view_whole.
Qed.
