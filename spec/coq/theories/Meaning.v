(** The meaning of a term when its program variables are any chains of kernels. Programs give such
    chains, and so does each draw of a program's coins, which the rule of instances needs. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Terms Processes.

Notation interpretation := (assignment process).

Fixpoint meaning (I : interpretation) (t : term) (n : nat) : kernel :=
  match t with
  | TDrop | TSkip | TTest _ _ | TVariable SPred _ | TNot _ => eval_predicate (guard_of I t)
  | TDup => fun a => ret (image dup a)
  | TSet f o => fun a => ret (image (assign f (value_of (value_for I) o)) a)
  | TVariable SDet x => det_for I x n
  | TVariable SProg x => prog_for I x n
  | TPar p q => par (meaning I p n) (meaning I q n)
  | TSeq p q => seq (meaning I p n) (meaning I q n)
  | TChoice w p q => choice (weight_of (weight_for I) w) (meaning I p n) (meaning I q n)
  | TStar p => unroll n (meaning I p n)
  | TUnroll p k => unroll k (meaning I p n)
  end.

Definition all_rising (I : interpretation) : Prop :=
  forall x, rising (det_for I x) /\ rising (prog_for I x).

(** The function that each [det] variable is, at each depth of unrolling. *)
Definition functions := nat -> nat -> additive.

Definition well_sorted (I : interpretation) : Prop :=
  all_rising I /\ exists G : functions, forall x n, acts (G x n) (det_for I x n).

Definition satisfies (I : interpretation) (e : inequality) : Prop :=
  under (meaning I (fst e)) (meaning I (snd e)).

Lemma meaning_rises I t : all_rising I -> rising (meaning I t).
Proof.
  intros Up. induction t as [| | | | |[]| | | | | |]; try apply Up;
    try (split; intros; cbn [meaning]; now auto using lawful_predicate, lawful_image, refines_refl).
  - now apply rising_par.
  - now apply rising_seq.
  - now apply rising_choice.
  - now apply rising_star.
  - now apply rising_unroll.
Qed.
#[export] Hint Resolve meaning_rises : lawful.

Lemma meaning_pred I t n : is_pred t = true -> meaning I t n = eval_predicate (guard_of I t).
Proof.
  induction t as [| | | | |[]| | | | | |]; try easy; intros [P R]%andb_prop; cbn [meaning];
    now rewrite IHt1, IHt2.
Qed.

(** * Terms without choice are functions *)

Definition selecting (keep : history -> bool) : additive.
Proof. exists (select keep); sets. Defined.

Definition mapping (g : history -> history) : additive.
Proof. exists (image g); [easy | apply image_union]. Defined.

Definition identity : additive.
Proof. now exists (fun a => a). Defined.

Fixpoint iterated (k : nat) (g : additive) : additive :=
  match k with O => identity | S k => both identity (compose g (iterated k g)) end.

Fixpoint function_of (I : interpretation) (G : functions) (t : term) (n : nat) : additive :=
  match t with
  | TDup => mapping dup
  | TSet f o => mapping (assign f (value_of (value_for I) o))
  | TVariable SDet x => G x n
  | TPar p q => both (function_of I G p n) (function_of I G q n)
  | TSeq p q => compose (function_of I G p n) (function_of I G q n)
  | TStar p => iterated n (function_of I G p n)
  | TUnroll p k => iterated k (function_of I G p n)
  | _ => selecting (holds (guard_of I t))
  end.

Lemma acts_unroll k (g : additive) K : acts g K -> acts (iterated k g) (unroll k K).
Proof.
  intros A. induction k as [|k IH]; intros a f; [apply expect_ret|].
  now rewrite expect_unroll, (A _ _), (IH _ _).
Qed.

Lemma acts_meaning I (G : functions) t n : (forall x n, acts (G x n) (det_for I x n)) ->
  is_det t = true -> acts (function_of I G t n) (meaning I t n).
Proof.
  intros A. induction t as [| | | | |[]| | | | | |]; try easy; cbn [is_det meaning function_of];
    auto using acts_unroll; intros D a g; try apply expect_predicate; try apply expect_ret;
    apply andb_prop in D as [P R]; now rewrite ?expect_par, ?expect_seq, (IHt1 P _ _), (IHt2 R _ _).
Qed.

Lemma det_is_certain I t : well_sorted I -> is_det t = true -> certain (meaning I t).
Proof. intros [_ [G A]] D n. eexists. now apply (acts_meaning I G). Qed.

(** * Programs *)

Definition interpret (i : assignment program) : interpretation := {|
  pred_for := pred_for i; weight_for := weight_for i; value_for := value_for i;
  det_for x n := eval n (det_for i x);
  prog_for x n := eval n (prog_for i x)
|}.

Lemma meaning_program i t n : meaning (interpret i) t n = eval n (program_of i t).
Proof.
  induction t as [| | | | |[]| | | | | |]; cbn [meaning]; now rewrite ?IHt, ?IHt1, ?IHt2.
Qed.

Lemma guard_quote preds values t : predicate_of preds values (quote_predicate t) = t.
Proof. induction t; simpl; congruence. Qed.

Lemma quote_is_pred t : is_pred (quote_predicate t) = true.
Proof. induction t; simpl; now rewrite ?IHt1. Qed.

Lemma meaning_quote I p n : meaning I (quote p) n = eval n p.
Proof.
  induction p; cbn [quote]; [now rewrite meaning_pred, guard_quote by apply quote_is_pred|..];
    cbn [meaning]; now rewrite ?IHp, ?IHp1, ?IHp2.
Qed.

Lemma quote_is_det p : is_det (quote p) = no_choice p.
Proof. induction p; simpl; auto using pred_is_det, quote_is_pred; congruence. Qed.

Lemma satisfies_programs I e p q : (forall n, alike (meaning I (fst e) n) (eval n p)) ->
  (forall n, alike (meaning I (snd e) n) (eval n q)) -> satisfies I e <-> p ≼ q.
Proof. intros P R. rewrite <- under_programs. split; apply under_alike; auto; now symmetry. Qed.

Lemma satisfies_instance i p q : satisfies (interpret i) (p, q) <-> program_of i p ≼ program_of i q.
Proof. apply satisfies_programs; intros n; now rewrite meaning_program. Qed.

Lemma instance_well_sorted i : is_instance i -> well_sorted (interpret i).
Proof.
  intros Det. split; [split; split; simpl; auto using lawful_eval, refines_eval|].
  set (I := Build_assignment process (pred_for i) (fun _ _ => ret) (fun _ _ => ret)
                                     (weight_for i) (value_for i)).
  exists (fun x => function_of I (fun _ _ => identity) (quote (det_for i x))). intros x n. simpl.
  rewrite <- (meaning_quote I). apply acts_meaning; [|now rewrite quote_is_det].
  intros y k a f. apply expect_ret.
Qed.
