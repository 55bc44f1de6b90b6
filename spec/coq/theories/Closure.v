(** Breadth-first search, for a number of rounds or until nothing new is found. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Loop.

Section Closure.
  Context {A : Type} `{Ordered A}.
  Variable body : finset A -> option (finset A).

  (** What [k] rounds of [body] add to [seen]. Unless it may [stop] there, the search rejects if it
      has not ended by then. *)
  Fixpoint iterate (stop : bool) (k : nat) (seen new : finset A) : option (finset A) :=
    if equal new ∅ then Some seen else
    match k with
    | O => if stop then Some seen else None
    | S k => do out <- body new; let found := diff out seen in iterate stop k (found ∪ seen) found
    end.

  (** * Nothing too much *)

  Lemma iterate_within (P : nat -> A -> Prop) stop :
    (forall i j x, (i <= j)%nat -> P i x -> P j x) ->
    (forall i a b, body a = Some b -> (forall x, mem x a = true -> P i x) ->
       forall y, mem y b = true -> P (S i) y) ->
    forall k i seen new b, iterate stop k seen new = Some b -> new ⊆ seen ->
    (forall x, mem x seen = true -> P i x) -> forall y, mem y b = true -> P (k + i)%nat y.
  Proof.
    intros Later Step. induction k as [|k IH]; intros i seen new b; cbn [iterate].
    - destruct (equal new ∅), stop; now intros [= <-].
    - destruct (equal new ∅); [intros [= <-] _ Seen y M%Seen; revert M; apply Later; lia|].
      destruct (body new) as [out|] eqn:B; [|easy]. intros I New Seen. rewrite Nat.add_succ_comm.
      apply (IH _ _ _ _ I); [sets|]. intros x. rewrite mem_union, mem_diff.
      intros [[M _]%andb_prop|M]%orb_prop; [apply (Step i _ _ B) | apply (Later i)]; auto.
  Qed.

  Lemma iterate_keeps (P : A -> Prop) stop k a b :
    (forall a b, body a = Some b -> (forall x, mem x a = true -> P x) -> forall y, mem y b = true ->
      P y) ->
    iterate stop k a a = Some b -> (forall x, mem x a = true -> P x) -> forall y, mem y b = true ->
      P y.
  Proof.
    intros Step I.
    now apply (iterate_within (fun _ => P) stop (fun _ _ _ _ X => X) (fun _ => Step) k O a a).
  Qed.

  (** * Nothing too little *)

  (** [steps_into x b] says that a round from [x] ends in [b]. *)
  Variable steps_into : A -> finset A -> Prop.
  Hypothesis steps_grow : forall x a b, a ⊆ b -> steps_into x a -> steps_into x b.
  Hypothesis body_steps : forall a b, body a = Some b -> forall x, mem x a = true -> steps_into x b.

  Definition is_closed (b : finset A) : Prop := forall x, mem x b = true -> steps_into x b.

  (** Up to [k] rounds from [a] end in [b]. *)
  Fixpoint leads (k : nat) (a b : finset A) : Prop :=
    a ⊆ b /\
    match k with
    | O => True
    | S k => exists c, (forall x, mem x a = true -> steps_into x c) /\ leads k c b
    end.

  Lemma leads_includes k a b : leads k a b -> a ⊆ b.
  Proof. now destruct k; intros []. Qed.

  Lemma closed_leads k b : is_closed b -> leads k b b.
  Proof. intros C. induction k; split; try easy. now exists b. Qed.

  Lemma iterate_leads_from stop k : forall seen new b, iterate stop k seen new = Some b ->
    (forall x, mem x seen = true -> mem x new = true \/ steps_into x seen) ->
    leads k seen b /\ (stop = false -> is_closed b).
  Proof.
    assert (Ends : forall k seen,
      (forall x, mem x seen = true -> mem x ∅ = true \/ steps_into x seen) ->
      leads k seen seen /\ (stop = false -> is_closed seen)).
    { intros j seen Old. assert (is_closed seen) by now intros x [|]%Old. auto using closed_leads. }
    induction k as [|k IH]; intros seen new b; cbn [iterate];
      (destruct (equal_spec new ∅) as [->|_]; [intros [= <-]; apply Ends|]).
    - destruct stop; now intros [= <-].
    - destruct (body new) as [out|] eqn:B; [|easy]. intros I Old.
      assert (Next : forall x, mem x seen = true -> steps_into x (diff out seen ∪ seen)).
      { intros x [M%(body_steps _ _ B)|M]%Old; revert M; apply steps_grow; sets. }
      apply IH in I as [L C].
      + split; auto. split; [|eauto]. apply leads_includes in L. sets.
      + intros x. rewrite mem_union. intros [|]%orb_prop; auto.
  Qed.

  Lemma iterate_leads stop k a b : iterate stop k a a = Some b -> leads k a b.
  Proof. intros I. apply (iterate_leads_from _ _ _ _ _ I). auto. Qed.

  Lemma iterate_closes k a b : iterate false k a a = Some b -> a ⊆ b /\ is_closed b.
  Proof.
    intros I. split;
      [eapply leads_includes, iterate_leads, I | apply (iterate_leads_from _ _ _ _ _ I); auto].
  Qed.
End Closure.
