(** Terms, which are programs with variables, and what it means for a law about them to be true. *)

From Coq Require Import Eqdep_dec.
From ProbNetKAT Require Export ProgramOrder.

(** * Syntax

    A variable is a number. Each of the five sorts has its own. *)

Inductive sort := SPred | SDet | SProg.
Inductive operand := OConstant (v : value) | OVariable (x : nat).

Inductive chance :=
| WConstant (r : probability)
| WVariable (x : nat)
| WComplement (w : chance)
| WProduct (v w : chance).

Inductive term :=
| TDrop
| TSkip
| TDup
| TTest (f : field) (o : operand)
| TSet (f : field) (o : operand)
| TVariable (s : sort) (x : nat)
| TNot (t : term)
| TPar (p q : term)
| TSeq (p q : term)
| TChoice (w : chance) (p q : term)
| TStar (p : term)
| TUnroll (p : term) (k : nat).

(** The lower side, and the upper. *)
Notation inequality := (term * term)%type.

Record claim := { claim_left : term; claim_right : term; claim_equal : bool }.
Record law := { law_hypotheses : list claim; law_conclusion : claim }.

Definition inequalities (c : claim) : list inequality :=
  (claim_left c, claim_right c) :: if claim_equal c then [(claim_right c, claim_left c)] else [].

Fixpoint is_pred (t : term) : bool :=
  match t with
  | TDrop | TSkip | TTest _ _ | TVariable SPred _ | TNot _ => true
  | TPar p q | TSeq p q => is_pred p && is_pred q
  | _ => false
  end.

Fixpoint is_det (t : term) : bool :=
  match t with
  | TVariable SProg _ | TChoice _ _ _ => false
  | TPar p q | TSeq p q => is_det p && is_det q
  | TStar p | TUnroll p _ => is_det p
  | _ => true
  end.

Lemma pred_is_det t : is_pred t = true -> is_det t = true.
Proof. induction t as [| | | | |[]| | | | | |]; simpl; rewrite ?andb_true_iff; intuition. Qed.

(** * Weights *)

Lemma reduced_in_range r : 0 <= r <= 1 -> Qle_bool 0 (Qred r) && Qle_bool (Qred r) 1 = true.
Proof. now rewrite andb_true_iff, !Qle_bool_iff, Qred_correct. Qed.

Definition otherwise (r : probability) : probability.
Proof.
  exists (Qred (1 - weight r)). abstract (apply reduced_in_range; generalize (weight_bounds r); lra).
Defined.

Definition jointly (r s : probability) : probability.
Proof.
  exists (Qred (weight r * weight s)).
  abstract (apply reduced_in_range; generalize (weight_bounds r) (weight_bounds s); nra).
Defined.

(** * Instances *)

(** Something for each variable, with an [A] for each program. *)
Record assignment (A : Type) := {
  pred_for : nat -> predicate;
  det_for : nat -> A;
  prog_for : nat -> A;
  weight_for : nat -> probability;
  value_for : nat -> value
}.
Arguments pred_for {A}. Arguments det_for {A}. Arguments prog_for {A}.
Arguments weight_for {A}. Arguments value_for {A}.

Definition value_of (values : nat -> value) (o : operand) : value :=
  match o with OConstant v => v | OVariable x => values x end.

Fixpoint weight_of (weights : nat -> probability) (w : chance) : probability :=
  match w with
  | WConstant r => r
  | WVariable x => weights x
  | WComplement w => otherwise (weight_of weights w)
  | WProduct v w => jointly (weight_of weights v) (weight_of weights w)
  end.

(** The kernel refuses to negate what is no predicate. Here such a part counts as [drop]. *)
Fixpoint predicate_of (preds : nat -> predicate) (values : nat -> value) (t : term) : predicate :=
  let sub := predicate_of preds values in
  match t with
  | TSkip => Skip
  | TTest f o => Test f (value_of values o)
  | TVariable SPred x => preds x
  | TNot t => Not (sub t)
  | TPar t u => Or (sub t) (sub u)
  | TSeq t u => And (sub t) (sub u)
  | _ => Drop
  end.

Notation guard_of i := (predicate_of (pred_for i) (value_for i)).

Fixpoint program_of (i : assignment program) (t : term) : program :=
  match t with
  | TDrop | TSkip | TTest _ _ | TVariable SPred _ | TNot _ => Filter (guard_of i t)
  | TDup => Dup
  | TSet f o => Assign f (value_of (value_for i) o)
  | TVariable SDet x => det_for i x
  | TVariable SProg x => prog_for i x
  | TPar p q => Par (program_of i p) (program_of i q)
  | TSeq p q => Seq (program_of i p) (program_of i q)
  | TChoice w p q => Choice (weight_of (weight_for i) w) (program_of i p) (program_of i q)
  | TStar p => Star (program_of i p)
  | TUnroll p k => Unroll (program_of i p) k
  end.

Fixpoint no_choice (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ | Dup => true
  | Par p q | Seq p q => no_choice p && no_choice q
  | Choice _ _ _ => false
  | Star p | Unroll p _ => no_choice p
  end.

Definition is_instance (i : assignment program) : Prop := forall x, no_choice (det_for i x) = true.

Definition claim_holds (i : assignment program) (c : claim) : Prop :=
  forall p q, In (p, q) (inequalities c) -> program_of i p ≼ program_of i q.

(** For all predicates, programs, weights and values, on all inputs, in the limit. *)
Definition law_is_true (l : law) : Prop := forall i, is_instance i ->
  (forall c, In c (law_hypotheses l) -> claim_holds i c) -> claim_holds i (law_conclusion l).

(** * Programs as terms *)

Fixpoint quote_predicate (t : predicate) : term :=
  match t with
  | Drop => TDrop
  | Skip => TSkip
  | Test f v => TTest f (OConstant v)
  | Or t u => TPar (quote_predicate t) (quote_predicate u)
  | And t u => TSeq (quote_predicate t) (quote_predicate u)
  | Not t => TNot (quote_predicate t)
  end.

Fixpoint quote (p : program) : term :=
  match p with
  | Filter t => quote_predicate t
  | Assign f v => TSet f (OConstant v)
  | Dup => TDup
  | Par p q => TPar (quote p) (quote q)
  | Seq p q => TSeq (quote p) (quote q)
  | Choice r p q => TChoice (WConstant r) (quote p) (quote q)
  | Star p => TStar (quote p)
  | Unroll p k => TUnroll (quote p) k
  end.

(** * Deciding equality *)

Definition decidable (A : Type) := forall x y : A, {x = y} + {x <> y}.

Definition pair_dec {A B} (a : decidable A) (b : decidable B) : decidable (A * B).
Proof. intros x y. decide equality. Defined.

Definition probability_dec : decidable probability.
Proof.
  assert (Q_dec : decidable Q) by (intros x y; decide equality; [apply Pos.eq_dec | apply Z.eq_dec]).
  intros [r R] [s S]. destruct (Q_dec r s) as [->|]; [left|right; congruence].
  f_equal. apply UIP_dec, bool_dec.
Defined.

Definition sort_dec : decidable sort.
Proof. intros x y. decide equality. Defined.

Definition operand_dec : decidable operand.
Proof. intros x y. decide equality; apply Nat.eq_dec. Defined.

Definition chance_dec : decidable chance.
Proof. intros x y. decide equality; [apply probability_dec | apply Nat.eq_dec]. Defined.

Definition term_dec : decidable term.
Proof.
  intros x y. decide equality; (apply Nat.eq_dec || apply operand_dec || apply sort_dec || apply chance_dec).
Defined.

Definition inequality_dec : decidable inequality := pair_dec term_dec term_dec.

Definition yes {P R : Prop} (decision : {P} + {R}) : bool := if decision then true else false.

Lemma yes_iff {P} (decision : {P} + {~ P}) : yes decision = true <-> P.
Proof. now destruct decision. Qed.
