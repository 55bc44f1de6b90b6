(** Sums over the histories of a set, and what a program can neither see nor undo: it reads only
    heads, and shortens no history. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Tends.

Definition only (h : history) : set := add h ∅.

(** * Sums over the histories of a set *)

Definition each {A} (l : list A) : dist A := map (fun a => (a, 1)) l.
Definition sum_over (w : history -> Q) (a : set) : Q := expect (each (members a)) w.

Lemma support_each {A} (l : list A) : support (each l) = l.
Proof. unfold support, each. rewrite map_map. apply map_id. Qed.

Lemma each_nonnegative {A} (l : list A) : nonnegative (each l).
Proof. now apply Forall_map, Forall_forall. Qed.

Lemma on_same_set (f : set -> Q) a b : (forall h, mem h a = mem h b) -> f a == f b.
Proof. now intros ->%set_ext. Qed.

Lemma sum_over_only w h : sum_over w (only h) == w h.
Proof. apply expect_ret. Qed.

Lemma sum_over_split w keep a :
  sum_over w a == sum_over w (select keep a) + sum_over w (select (fun h => negb (keep h)) a).
Proof.
  unfold sum_over. cbn [select members]. induction (members a) as [|h l IH]; [easy|]. simpl.
  destruct (keep h); simpl; lra.
Qed.

Lemma sum_over_add w h a : mem h a = false -> sum_over w (add h a) == w h + sum_over w a.
Proof.
  intros New. rewrite (sum_over_split w (fun k => equal k h)), <- (sum_over_only w h).
  apply Qplus_comp; apply (on_same_set (sum_over w)); intros k; unfold only;
    autorewrite with membership; destruct (equal_spec k h) as [->|]; auto;
    now destruct (mem k a).
Qed.

Lemma sum_over_image w g a : (forall h k, g h = g k -> h = k) ->
  sum_over w (image g a) == sum_over (fun h => w (g h)) a.
Proof.
  intros Inj. unfold image. unfold sum_over at 2.
  induction (members_distinct a) as [|h l New _ IH]; [easy|].
  cbn [map of_list fold_right each expect]. rewrite sum_over_add.
  - fold (of_list (map g l)). rewrite IH. unfold each. ring.
  - apply not_true_iff_false. fold (of_list (map g l)). rewrite mem_of_list, listed_iff, in_map_iff.
    now intros (k & ->%Inj & I).
Qed.

Lemma sum_over_monotone w : (forall h, 0 <= w h) -> monotone (sum_over w).
Proof.
  intros W a b I. rewrite (sum_over_split w (fun h => mem h a) b).
  replace (select (fun h => mem h a) b) with a by sets.
  enough (0 <= sum_over w (select (fun h => negb (mem h a)) b)) by lra.
  apply expect_nonnegative; auto using each_nonnegative.
Qed.

(** * What a program cannot see or change *)

Fixpoint has_dup (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ => false
  | Dup => true
  | Par p q | Seq p q | Choice _ p q => has_dup p || has_dup q
  | Star p | Unroll p _ => has_dup p
  end.

Fixpoint replace_dup (d p : program) : program :=
  match p with
  | Filter _ | Assign _ _ => p
  | Dup => d
  | Par p q => Par (replace_dup d p) (replace_dup d q)
  | Seq p q => Seq (replace_dup d p) (replace_dup d q)
  | Choice r p q => Choice r (replace_dup d p) (replace_dup d q)
  | Star p => Star (replace_dup d p)
  | Unroll p k => Unroll (replace_dup d p) k
  end.

Lemma lawful_on_empty P f : lawful P -> expect (P ∅) f == f ∅.
Proof.
  intros [_ (coins & D & S)]. rewrite (S _ f), <- (expect_const coins (f ∅)) by easy.
  apply expect_ext. intros g. now rewrite run_empty.
Qed.

Section Commuting.
  Variable φ : set -> set.
  Hypothesis φ_union : forall a b, φ (a ∪ b) = φ a ∪ φ b.

  (** [R] after φ is φ after [P]. *)
  Definition commutes (P R : kernel) : Prop :=
    forall a f, expect (R (φ a)) f == expect (P a) (fun b => f (φ b)).

  Lemma commutes_ret : commutes ret ret.
  Proof. intros a f. now rewrite !expect_ret. Qed.

  Lemma commutes_par P P' R R' : commutes P P' -> commutes R R' -> commutes (par P R) (par P' R').
  Proof.
    intros CP CR a f. unfold par. rewrite !expect_unite, (CP a _). apply expect_ext. intros b.
    rewrite (CR a _). apply expect_ext. intros c. now rewrite φ_union.
  Qed.

  Lemma commutes_seq P P' R R' : commutes P P' -> commutes R R' -> commutes (seq P R) (seq P' R').
  Proof.
    intros CP CR a f. unfold seq. rewrite !expect_bind, (CP a _). apply expect_ext. intros b.
    apply CR.
  Qed.

  Lemma commutes_choice r P P' R R' :
    commutes P P' -> commutes R R' -> commutes (choice r P R) (choice r P' R').
  Proof. intros CP CR a f. unfold choice. now rewrite !expect_mix, (CP a f), (CR a f). Qed.

  Lemma commutes_unroll n P R : commutes P R -> commutes (unroll n P) (unroll n R).
  Proof. induction n; simpl; auto using commutes_ret, commutes_par, commutes_seq. Qed.

  Hypothesis φ_test : forall t a, select (holds t) (φ a) = φ (select (holds t) a).
  Hypothesis φ_assign : forall f v a, image (assign f v) (φ a) = φ (image (assign f v) a).

  Lemma commutes_replaced n d p :
    (has_dup p = true -> commutes (eval n Dup) (eval n d)) ->
      commutes (eval n p) (eval n (replace_dup d p)).
  Proof.
    induction p; cbn [has_dup replace_dup]; rewrite ?orb_true_iff; intros D; auto; cbn [eval] in *;
      auto 7 using commutes_par, commutes_seq, commutes_choice, commutes_unroll; intros a g.
    - now rewrite !expect_predicate, φ_test.
    - now rewrite !expect_ret, φ_assign.
  Qed.

  Lemma commutes_eval n p :
    (has_dup p = true -> forall a, image dup (φ a) = φ (image dup a)) ->
      commutes (eval n p) (eval n p).
  Proof.
    intros D. replace p with (replace_dup Dup p) at 2 by (clear; induction p; simpl; congruence).
    apply commutes_replaced. intros Has a f. cbn [eval]. now rewrite !expect_ret, D.
  Qed.
End Commuting.

Lemma image_select (g : history -> history) keep a : (forall h, keep (g h) = keep h) ->
  image g (select keep a) = select keep (image g a).
Proof.
  intros K. apply set_ext. intros k. apply eq_true_iff_eq.
  rewrite mem_select, andb_true_iff, !mem_image.
  setoid_rewrite mem_select. setoid_rewrite andb_true_iff. split.
  - intros (h & <- & I & J). rewrite K. eauto.
  - intros [(h & <- & I) J]. rewrite K in J. eauto.
Qed.

Lemma image_image (g k : history -> history) a : image g (image k a) = image (fun h => g (k h)) a.
Proof.
  apply set_ext. intros z. apply eq_true_iff_eq. rewrite !mem_image. setoid_rewrite mem_image.
  split; [intros (x & <- & h & <- & I) | intros (h & <- & I)]; eauto.
Qed.

Lemma image_swap (g k : history -> history) a : (forall h, g (k h) = k (g h)) ->
  image g (image k a) = image k (image g a).
Proof. intros C. rewrite !image_image. unfold image. f_equal. now apply map_ext. Qed.

(** [h], with more packets before its oldest. *)
Definition extend (older : list packet) (h : history) : history := (fst h, snd h ++ older).

Lemma holds_head t h k : fst h = fst k -> holds t h = holds t k.
Proof.
  intros E. induction t; cbn [holds]; try congruence. unfold test. now rewrite E.
Qed.

Lemma ignores_older older n p : commutes (image (extend older)) (eval n p) (eval n p).
Proof.
  apply commutes_eval; [apply image_union | | |]; intros; try now apply image_swap.
  symmetry. apply image_select. intros h. now apply holds_head.
Qed.

(** The heads alone. *)
Definition heads_of : set -> set := image (fun h => (fst h, [])).

Lemma ignores_tails n p : commutes heads_of (eval n p) (eval n (replace_dup (Filter Skip) p)).
Proof.
  apply commutes_replaced; [apply image_union | | |].
  - intros. symmetry. apply image_select. intros h. now apply holds_head.
  - intros. now apply image_swap.
  - intros _ a f. cbn [eval eval_predicate]. rewrite !expect_ret. unfold heads_of.
    now rewrite image_image.
Qed.

Lemma keeps_length (keep : nat -> bool) n p : has_dup p = false ->
  commutes (select (fun h => keep (len h))) (eval n p) (eval n p).
Proof.
  intros D. apply commutes_eval; [| | |congruence]; intros; try now apply image_select.
  - generalize (fun h => keep (len h)). sets.
  - generalize (fun h => keep (len h)) (holds t). sets.
Qed.

Section Longer.
  Variable k : nat.

  Definition all_longer (a : set) : Prop := forall h, mem h a = true -> (k < len h)%nat.

  Definition stays_longer (P : kernel) : Prop := forall a f g, all_longer a ->
    (forall b, all_longer b -> f b == g b) -> expect (P a) f == expect (P a) g.

  Lemma stays_longer_ret : stays_longer ret.
  Proof. intros a f g L E. rewrite !expect_ret. auto. Qed.

  Lemma stays_longer_par P R : stays_longer P -> stays_longer R -> stays_longer (par P R).
  Proof.
    intros SP SR a f g L E. unfold par. rewrite !expect_unite. apply SP; auto. intros b B.
    apply SR; auto. intros c C. apply E. intros h. rewrite mem_union, orb_true_iff. intros [|]; auto.
  Qed.

  Lemma stays_longer_seq P R : stays_longer P -> stays_longer R -> stays_longer (seq P R).
  Proof. intros SP SR a f g L E. unfold seq. rewrite !expect_bind. apply SP; auto. Qed.

  Lemma stays_longer_unroll n P : stays_longer P -> stays_longer (unroll n P).
  Proof. induction n; simpl; auto using stays_longer_ret, stays_longer_par, stays_longer_seq. Qed.

  Lemma stays_longer_eval n p : stays_longer (eval n p).
  Proof.
    induction p; cbn [eval]; auto using stays_longer_par, stays_longer_seq, stays_longer_unroll;
      intros a g g' L E.
    - rewrite !expect_predicate. apply E. intros h. rewrite mem_select. now intros [I%L _]%andb_prop.
    - rewrite !expect_ret. apply E. now intros h (x & <- & I%L)%mem_image.
    - rewrite !expect_ret. apply E. intros h (x & <- & I%L)%mem_image. unfold len in *. simpl. lia.
    - unfold choice. now rewrite !expect_mix, (IHp1 a g g'), (IHp2 a g g').
  Qed.
End Longer.
