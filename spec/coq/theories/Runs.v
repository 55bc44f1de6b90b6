(** A term without choice as a machine: its state is a history, and a stack of what is still to run.
    A term is below another if the other has all its runs. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Meaning.

(** What an operator may be replaced by on the stack. *)
Definition ways (t : term) : list (list term) :=
  match t with
  | TPar p q => [[p]; [q]]
  | TSeq p q => [[p; q]]
  | TStar p => [[]; [p; t]]
  | TUnroll _ O => [[]]
  | TUnroll p (S k) => [[]; [p; TUnroll p k]]
  | _ => []
  end.

Section Runs.
  Variables (I : interpretation) (G : functions).
  Notation F := (function_of I G).

  (** What a letter, which is [dup] or a [det] variable, can make of a history. *)
  Definition emits (t : term) (h y : history) : Prop :=
    match t with
    | TDup => y = dup h
    | TVariable SDet x => exists n, mem y (G x n (add h ∅)) = true
    | _ => False
    end.

  (** A run through [k] letters. *)
  Inductive runs : nat -> list term -> history -> history -> Prop :=
  | runs_end h : runs O [] h h
  | runs_test k t s h z :
      is_pred t = true -> holds (guard_of I t) h = true -> runs k s h z -> runs k (t :: s) h z
  | runs_set k f o s h z :
      runs k s (assign f (value_of (value_for I) o) h) z -> runs k (TSet f o :: s) h z
  | runs_way k t way s h z :
      is_pred t = false -> In way (ways t) -> runs k (way ++ s) h z -> runs k (t :: s) h z
  | runs_letter k t s h y z : emits t h y -> runs k s y z -> runs (S k) (t :: s) h z.

  Definition ends (s : list term) (h z : history) : Prop := exists k, runs k s h z.

  Lemma function_of_pred t n : is_pred t = true ->
    forall a y, mem y (F t n a) = mem y a && holds (guard_of I t) y.
  Proof.
    induction t as [| | | | |[]| | | | | |]; try easy; intros P a y; try apply mem_select;
      apply andb_prop in P as [P R]; simpl; rewrite ?mem_union, IHt2, IHt1 by easy;
      now destruct (mem y a).
  Qed.

  (** * Each output comes from a run *)

  Lemma additive_pointwise (g : additive) a y :
    mem y (g a) = true -> exists x, mem x a = true /\ mem y (g (add x ∅)) = true.
  Proof.
    setoid_rewrite (mem_iff _ a). replace a with (a ∪ ∅) at 1 by sets. unfold union.
    induction (members a) as [|x l IH]; cbn [fold_right]; [now rewrite run_empty|].
    replace (add x _) with (add x ∅ ∪ fold_right add ∅ l).
    - rewrite run_union, mem_union. intros [H|(w & H & M)%IH]%orb_prop; [exists x | exists w]; simpl; auto.
    - apply set_ext. intros w. now rewrite mem_union, !mem_add, mem_empty, orb_false_r.
  Qed.

  (** Whatever [g] gives, [t] leads to, whatever is below it on the stack. *)
  Definition explains (t : term) (g : additive) : Prop := forall a y, mem y (g a) = true ->
    exists x, mem x a = true /\ forall s z, ends s y z -> ends (t :: s) x z.

  Lemma ends_way t way s h z : is_pred t = false -> In way (ways t) -> ends (way ++ s) h z ->
    ends (t :: s) h z.
  Proof. intros P W [k R]. exists k. now apply runs_way with way. Qed.

  Lemma explains_iteration p g (loop : nat -> term) : explains p g ->
    (forall k, is_pred (loop k) = false /\ In [] (ways (loop k)) /\ In [p; loop k] (ways (loop (S k)))) ->
    forall k, explains (loop k) (iterated k g).
  Proof.
    intros Body Loop.
    assert (Leave : forall k y s z, ends s y z -> ends (loop k :: s) y z).
    { intros k y s z. apply (ends_way _ []); apply Loop. }
    induction k as [|k IH]; intros a y; simpl; [eauto|]. rewrite mem_union.
    intros [|(w & (x & X & First)%Body & Rest)%IH]%orb_prop; [eauto|]. exists x. split; auto.
    intros s z E. apply (ends_way _ [p; loop k]); try apply Loop. simpl. auto.
  Qed.

  Lemma explains_function t n : is_det t = true -> explains t (F t n).
  Proof.
    assert (Pred : forall t, is_pred t = true -> explains t (F t n)).
    { intros u P a y. rewrite function_of_pred by easy. intros [M H]%andb_prop. exists y. split; auto.
      intros s z [k R]. exists k. now apply runs_test. }
    induction t as [| | | | |[] v| | | | | |]; intros D; try easy; try now apply Pred.
    - intros a y (x & <- & M)%mem_image. exists x. split; auto. intros s z [k R]. exists (S k).
      now apply runs_letter with (dup x).
    - intros a y (x & <- & M)%mem_image. exists x. split; auto. intros s z [k R]. exists k.
      now apply runs_set.
    - intros a y (x & M & H)%additive_pointwise. exists x. split; auto. intros s z [k R]. exists (S k).
      apply runs_letter with y; simpl; eauto.
    - destruct (is_pred (TPar t1 t2)) eqn:P; auto. apply andb_prop in D as [D1 D2]. intros a y. simpl.
      rewrite mem_union. intros [(x & M & H)%(IHt1 D1)|(x & M & H)%(IHt2 D2)]%orb_prop; exists x;
        split; auto; intros s z E; [apply (ends_way _ [t1]) | apply (ends_way _ [t2])]; simpl; auto.
    - destruct (is_pred (TSeq t1 t2)) eqn:P; auto. apply andb_prop in D as [D1 D2].
      intros a y (w & (x & M & First)%(IHt1 D1) & Second)%(IHt2 D2). exists x. split; auto.
      intros s z E. apply (ends_way _ [t1; t2]); simpl; auto.
    - apply (explains_iteration t _ (fun _ => TStar t)); simpl; auto.
    - apply (explains_iteration t _ (TUnroll t)); auto. intros [|j]; simpl; auto.
  Qed.

  (** * Each run gives an output *)

  Hypothesis G_grows : forall x m n a, (m <= n)%nat -> G x m a ⊆ G x n a.

  Lemma iterated_grows (g h : additive) : (forall a b, a ⊆ b -> g a ⊆ h b) ->
    forall m n a b, (m <= n)%nat -> a ⊆ b -> iterated m g a ⊆ iterated n h b.
  Proof.
    intros Step. induction m as [|m IH]; intros [|n] a b Le Sub; try easy; simpl; [sets|].
    pose proof (IH n _ _ (le_S_n _ _ Le) (Step _ _ Sub)). sets.
  Qed.

  Lemma function_grows t m n : (m <= n)%nat -> forall a b, a ⊆ b -> F t m a ⊆ F t n b.
  Proof.
    intros Le. induction t as [| | | | |[] v| | | | | |]; intros a b Sub; cbn [function_of];
      try (now apply additive_monotone); try (now apply iterated_grows).
    - intros y M. now apply (G_grows v m n), (additive_monotone _ a).
    - simpl. pose proof (IHt1 _ _ Sub). pose proof (IHt2 _ _ Sub). sets.
    - simpl. auto.
  Qed.

  (** From some depth on, [t] makes [y] of each set that has [x]. *)
  Definition yields (t : term) (x y : history) : Prop :=
    eventually (fun n => forall a, mem x a = true -> mem y (F t n a) = true).

  Fixpoint all_yield (s : list term) (x z : history) : Prop :=
    match s with [] => x = z | t :: s => exists y, yields t x y /\ all_yield s y z end.

  Lemma yields_at t n x y : (forall a, mem x a = true -> mem y (F t n a) = true) -> yields t x y.
  Proof. intros H. exists n. intros k Le a M. now apply (function_grows t n k Le a a), H. Qed.

  Lemma way_yields t way s x z : In way (ways t) -> all_yield (way ++ s) x z -> all_yield (t :: s) x z.
  Proof.
    assert (Both : forall p q x w y, yields p x w -> yields q w y -> exists n,
      forall a, mem x a = true -> mem y (F q n (F p n a)) = true).
    { intros p q u w y [M P] [N R]. exists (M + N)%nat. intros a H. apply R, P; auto with arith. }
    destruct t as [| | | | | | | | | |p|p [|k]]; simpl; intros W; repeat destruct W as [<-|W]; try easy;
      simpl.
    1, 2: intros (y & [n Y] & Rest); exists y; split; auto; apply (yields_at _ n); intros a M; simpl;
      rewrite mem_union, Y; auto using orb_true_r.
    2, 4, 5: intros Rest; exists x; split; auto; apply (yields_at _ O); intros a M; simpl;
      now rewrite ?mem_union, M.
    all: intros (w & First & y & Second & Rest); exists y; split; auto;
      destruct (Both _ _ _ _ _ First Second) as [n N].
    - now apply (yields_at _ n).
    - apply (yields_at _ (S n)). intros a M%N. simpl. rewrite mem_union. apply orb_true_iff. right.
      apply (function_grows (TSeq p (TUnroll p n)) n (S n) (le_S _ _ (le_n n)) a a); easy.
    - apply (yields_at _ n). intros a M%N. simpl in *. rewrite mem_union, M. apply orb_true_r.
  Qed.

  Lemma runs_yield k s x z : runs k s x z -> all_yield s x z.
  Proof.
    induction 1 as [|k t s h z P H| | |k t s h y z E]; [easy | | | eauto using way_yields |];
      eexists; (split; [|eassumption]).
    - apply (yields_at _ O). intros a M. now rewrite function_of_pred, M.
    - apply (yields_at _ O). intros a M. apply mem_image. eauto.
    - destruct t as [| | | | |[]| | | | | |]; try easy.
      + apply (yields_at _ O). intros a M. apply mem_image. eauto.
      + destruct E as [n E]. apply (yields_at _ n). intros a M. revert E. apply additive_monotone.
        now intros w [<-|[]]%mem_iff.
  Qed.

  Lemma runs_include p q m a : is_det p = true -> (forall x z, ends [p] x z -> ends [q] x z) ->
    eventually (fun n => F p m a ⊆ F q n a).
  Proof.
    intros D Runs.
    enough (forall l, incl l (members (F p m a)) ->
      eventually (fun n => forall y, In y l -> mem y (F q n a) = true)) as H.
    { destruct (H _ (incl_refl _)) as [N All]. exists N. intros n L y M%mem_iff. auto. }
    induction l as [|y l IH]; [now exists O|]. intros [M%mem_iff Rest%IH]%incl_cons_inv.
    destruct (explains_function p m D a y M) as (x & X & Leads).
    destruct (Runs x y) as (k & (w & Y & Same)%runs_yield); [apply Leads; exists O; constructor|].
    rewrite Same in Y. apply (eventually_both _ _ _ Y Rest). intros n First Others z [<-|]; auto.
  Qed.
End Runs.

Lemma runs_decide I p q : well_sorted I -> is_det p = true -> is_det q = true ->
  (forall G x z, ends I G [p] x z -> ends I G [q] x z) -> satisfies I (p, q).
Proof.
  intros [Up [G Acts]] P R Runs m a f Mono ε E.
  destruct (runs_include I G) with (p := p) (q := q) (m := m) (a := a) as [N H]; auto.
  - intros x j k b Le y M. destruct (Up x) as [X _].
    assert (Has : monotone (fun c => indicator (mem y c))) by (intros c d S; apply indicator_le, S).
    pose proof (rising_refines _ X j k Le b _ Has) as Grows. rewrite !(Acts x _ _ _), M in Grows.
    now destruct (mem y (G x k b)).
  - exists N. intros n L%H%Mono. cbn [fst snd].
    rewrite (acts_meaning I G p m Acts P a f), (acts_meaning I G q n Acts R a f). lra.
Qed.
