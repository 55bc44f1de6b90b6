(** A comparison speaks of programs, and a proof of terms. The two may nest their sequences and
    unions in different ways, so a leaf compares them with all of those flattened. *)

From ProbNetKAT Require Export Meaning.

Fixpoint chained (p q : term) : term :=
  match p with
  | TSkip => q
  | TSeq first rest => TSeq first (chained rest q)
  | _ => TSeq p q
  end.

Fixpoint united (p q : term) : term :=
  match p with
  | TDrop => q
  | TPar first rest => TPar first (united rest q)
  | _ => TPar p q
  end.

(** Operators nest to the right, and neither [skip] in a sequence nor [drop] in a union is kept. *)
Fixpoint flattened (t : term) : term :=
  match t with
  | TSeq p q => match flattened q with TSkip => flattened p | q => chained (flattened p) q end
  | TPar p q => match flattened q with TDrop => flattened p | q => united (flattened p) q end
  | TNot t => TNot (flattened t)
  | TChoice w p q => TChoice w (flattened p) (flattened q)
  | TStar p => TStar (flattened p)
  | TUnroll p k => TUnroll (flattened p) k
  | _ => t
  end.

Definition is_term_of (t : term) (p : program) : bool := yes (term_dec (flattened t) (flattened (quote p))).

Section Soundness.
  Variables (I : interpretation) (n : nat).

  (** The same, as programs and under a negation. *)
  Definition agree (t u : term) : Prop :=
    alike (meaning I t n) (meaning I u n) /\ forall h, holds (guard_of I t) h = holds (guard_of I u) h.

  Instance agree_equivalence : Equivalence agree.
  Proof.
    split; [easy | intros t u [A H]; split; now symmetry |].
    intros t u v [A H] [B J]. split; [now rewrite A | congruence].
  Qed.

  Instance seq_agrees : Proper (agree ==> agree ==> agree) TSeq.
  Proof. intros t t' [A H] u u' [B J]. split; simpl; [now rewrite A, B | congruence]. Qed.

  Instance par_agrees : Proper (agree ==> agree ==> agree) TPar.
  Proof. intros t t' [A H] u u' [B J]. split; simpl; [now rewrite A, B | congruence]. Qed.

  Lemma chained_agrees p q : agree (chained p q) (TSeq p q).
  Proof.
    induction p; try reflexivity; cbn [chained].
    - split; [symmetry; apply seq_skip | easy].
    - rewrite IHp2. split; [symmetry; apply seq_associates | intros h; apply andb_assoc].
  Qed.

  Lemma united_agrees p q : agree (united p q) (TPar p q).
  Proof.
    induction p; try reflexivity; cbn [united].
    - split; [|easy]. intros a f. cbn [meaning predicate_of eval_predicate].
      now rewrite expect_par, expect_ret.
    - rewrite IHp2. split; [|intros h; apply orb_assoc]. intros a f. cbn [meaning].
      rewrite !expect_par. apply expect_ext. intros b. rewrite expect_par. apply expect_ext. intros c.
      apply expect_ext. intros d. now replace (b ∪ (c ∪ d)) with (b ∪ c ∪ d) by sets.
  Qed.

  Lemma flattened_agrees t : agree (flattened t) t.
  Proof.
    induction t; try reflexivity; cbn [flattened].
    - destruct IHt as [_ H]. split; [|simpl; congruence]. intros a f. cbn [meaning].
      rewrite !expect_predicate. cbn [predicate_of].
      replace (select _ a) with (select (holds (Not (guard_of I t))) a); [easy|].
      apply set_ext. intros h. rewrite !mem_select. simpl. now rewrite H.
    - transitivity (TPar (flattened t1) (flattened t2)); [|now rewrite IHt1, IHt2].
      destruct (flattened t2); try apply united_agrees. split; [|intros h; simpl; now rewrite orb_false_r].
      intros a f. cbn [meaning predicate_of eval_predicate]. rewrite expect_par. apply expect_ext.
      intros b. rewrite expect_ret. now replace (b ∪ ∅) with b by sets.
    - transitivity (TSeq (flattened t1) (flattened t2)); [|now rewrite IHt1, IHt2].
      destruct (flattened t2); try apply chained_agrees. split; [|intros h; simpl; now rewrite andb_true_r].
      intros a f. symmetry. apply bind_ret_right.
    - split; [|easy]. apply choice_alike; [apply IHt1 | apply IHt2].
    - split; [|easy]. apply unroll_alike, IHt.
    - split; [|easy]. apply unroll_alike, IHt.
  Qed.

  Lemma is_term_of_means t p : is_term_of t p = true -> alike (meaning I t n) (eval n p).
  Proof.
    intros Same%yes_iff. rewrite <- (meaning_quote I).
    assert (A : agree t (quote p)); [|apply A].
    now rewrite <- (flattened_agrees t), Same, flattened_agrees.
  Qed.
End Soundness.
