(** Iteration as a Markov chain on states (current, seen), and the rule that certifies where such a
    chain ends. *)

From Coq Require Import NArith.
From ProbNetKAT Require Export Limits.

Notation state := (set * set)%type.

Record transient_state := { position : state; visits : Q; rank : N }.
Record chain := { transient : list transient_state; settled : list state }.

Section Chain.
  (** The loop's body, and the histories that [seen] records. *)
  Variable body : kernel.
  Variable keep : history -> bool.

  Definition arrive (seen c : set) : state := (c, seen ∪ select keep c).
  Definition step (s : state) : dist state := relabel (arrive (snd s)) (body (fst s)).
  Definition successors (s : state) : list state := support (step s).

  (** The expectation of [f seen] after [n] steps from [s]. *)
  Fixpoint after (f : set -> Q) (n : nat) (s : state) : Q :=
    match n with O => f (snd s) | S n => expect (step s) (after f n) end.

  (** n steps of the chain are the paper's n-th unrolling. *)
  Lemma after_is_unroll f n : forall seen c,
    after f n (arrive seen c) == expect (unroll n body c) (fun b => f (seen ∪ select keep b)).
  Proof.
    induction n as [|n IH]; intros seen c; [cbn [unroll]; now rewrite expect_ret|].
    rewrite expect_unroll. cbn [after]. unfold step. rewrite expect_relabel.
    apply expect_ext. intros d. rewrite IH. apply expect_ext. intros b. cbn [arrive snd].
    now replace (seen ∪ select keep (c ∪ b)) with (seen ∪ select keep c ∪ select keep b) by sets.
  Qed.

  (** * The rule *)

  Variable start : state.
  Variable claim : chain.

  Definition y : dist state := map (fun t => (position t, visits t)) (transient claim).
  Definition states : list state := support y ++ settled claim.

  (** start + y·Q, and its part outside the transient states. *)
  Definition inflow : dist state := ret start ++ spread y step.
  Definition exits : dist state := filter (fun e => negb (listed (fst e) (support y))) inflow.
  Definition absorbed : dist set := push snd exits.

  Definition closed : bool :=
    listed start states && forallb (fun s => forallb (fun t => listed t states) (successors s)) states.

  Definition stays_settled (s : state) : bool :=
    forallb (fun t => listed t (settled claim) && equal (snd t) (snd s)) (successors s).

  Definition balanced : bool :=
    forallb (fun t => Qle_bool 0 (visits t)) (transient claim) && agree_on (support y) inflow y.

  Definition descends (t : transient_state) : bool :=
    existsb (fun s => listed s (settled claim) ||
                      existsb (fun u => equal (position u) s && N.ltb (rank u) (rank t))
                              (transient claim))
            (successors (position t)).

  (** Soundness needs only the first three conditions. *)
  Definition check_chain : bool :=
    closed && forallb stays_settled (settled claim) && balanced
    && distinct states && forallb descends (transient claim).

  (** * Soundness *)

  Hypothesis body_is_dist : forall s, In s states -> is_dist (body (fst s)).
  Hypothesis is_closed : closed = true.
  Hypothesis is_settled : forallb stays_settled (settled claim) = true.
  Hypothesis is_balanced : balanced = true.

  Lemma start_listed : In start states.
  Proof. apply andb_true_iff in is_closed. now apply listed_iff. Qed.

  Lemma successor_listed s t : In s states -> In t (successors s) -> In t states.
  Proof.
    apply andb_true_iff in is_closed as [_ C]. rewrite forallb_forall in C. intros I%C J.
    rewrite forallb_forall in I. now apply listed_iff, I.
  Qed.

  Lemma transient_listed s : In s (support y) -> In s states.
  Proof. intros. apply in_or_app. auto. Qed.

  Lemma step_is_dist s : In s states -> is_dist (step s).
  Proof. intros. now apply relabel_is_dist, body_is_dist. Qed.

  Lemma y_nonnegative : nonnegative y.
  Proof.
    apply andb_true_iff in is_balanced as [P _]. rewrite forallb_forall in P.
    apply Forall_map, Forall_forall. intros t I. now apply Qle_bool_iff, P.
  Qed.

  Lemma exits_settled s : In s (support exits) -> In s (settled claim).
  Proof.
    intros (e & <- & [I Out]%filter_In)%in_map_iff. apply (in_map fst) in I.
    rewrite negb_true_iff, <- not_true_iff_false, listed_iff in Out.
    enough (In (fst e) states) as [|]%in_app_or by easy.
    destruct I as [<-|I]; [apply start_listed|]. change (In (fst e) (support (spread y step))) in I.
    rewrite support_spread in I. apply in_flat_map in I as (t & T & I).
    eauto using successor_listed, transient_listed.
  Qed.

  (** y = start + y·Q, tested against any function of the state. *)
  Lemma flow g : g start + expect y (fun s => expect (step s) g) == expect y g + expect exits g.
  Proof.
    apply andb_true_iff in is_balanced as [_ B]. rewrite agree_on_iff in B.
    rewrite <- expect_spread, <- (expect_ret start g), <- expect_app. fold inflow.
    rewrite <- (expect_on_support y (support y) g), <- (expect_on_points _ _ _ g B) by easy.
    unfold exits. clear. induction inflow as [|[s p] l IH]; simpl; [easy|].
    destruct (listed s (support y)); simpl; lra.
  Qed.

  Lemma absorbed_is_dist : is_dist absorbed.
  Proof.
    apply push_is_dist. split.
    - eapply incl_Forall; [apply incl_filter|]. apply Forall_app. split; [apply ret_is_dist|].
      apply spread_nonnegative; [apply y_nonnegative|]. intros s I.
      now apply step_is_dist, transient_listed.
    - generalize (flow (fun _ => 1)). unfold total.
      rewrite (expect_ext_on y _ (fun _ => 1)); [lra|]. intros s I.
      now apply step_is_dist, transient_listed.
  Qed.

  Variable f : set -> Q.

  Lemma after_settled n : forall s, In s (settled claim) -> after f n s == f (snd s).
  Proof.
    induction n as [|n IH]; intros s I; [easy|]. cbn [after].
    rewrite <- (expect_const (step s) (f (snd s))) by (apply step_is_dist, in_or_app; auto).
    apply expect_ext_on. intros t J. rewrite forallb_forall in is_settled. apply is_settled in I.
    unfold stays_settled in I. rewrite forallb_forall in I.
    apply I, andb_true_iff in J as [J%listed_iff <-%equal_iff]. auto.
  Qed.

  (** What is missing after n steps is what one more step adds along y. *)
  Lemma gap n :
    expect absorbed f - after f n start == expect y (after f (S n)) - expect y (after f n).
  Proof.
    unfold absorbed. rewrite expect_push, <- (expect_ext_on exits (after f n));
      auto using after_settled, exits_settled.
    generalize (flow (after f n)).
    change (fun s => expect (step s) (after f n)) with (after f (S n)). lra.
  Qed.

  Lemma after_bounded hi : (forall s, In s states -> f (snd s) <= hi) ->
    forall n s, In s states -> after f n s <= hi.
  Proof.
    intros B. induction n as [|n IH]; auto. intros s I. cbn [after].
    rewrite <- (expect_const (step s) hi) by now apply step_is_dist.
    apply expect_le_on; [now apply step_is_dist|]. eauto using successor_listed.
  Qed.

  Hypothesis f_monotone : monotone f.

  Lemma after_grows n : forall s, In s states -> after f n s <= after f (S n) s.
  Proof.
    induction n as [|n IH]; intros s I.
    - cbn [after]. unfold step. rewrite expect_relabel.
      rewrite <- (expect_const (body (fst s)) (f (snd s))) by auto.
      apply expect_le; auto. intros c. apply f_monotone. simpl. sets.
    - apply expect_le_on; [now apply step_is_dist|]. eauto using successor_listed.
  Qed.

  Lemma after_below n : after f n start <= expect absorbed f.
  Proof.
    enough (expect y (after f n) <= expect y (after f (S n))) by (generalize (gap n); lra).
    apply expect_le_on; auto using y_nonnegative, after_grows, transient_listed.
  Qed.

  (** The gaps shrink and their sum is bounded, so the n-th is at most (hi - lo)·Σy / n. *)
  Lemma after_rate lo hi : (forall s, In s states -> lo <= f (snd s) <= hi) ->
    forall n, of_nat n * (expect absorbed f - after f n start) <= (hi - lo) * total y.
  Proof.
    intros B n. apply Qle_trans with (expect y (after f n) - expect y (after f O)).
    - induction n as [|n IH]; [change (of_nat O) with 0; lra|]. rewrite of_nat_succ.
      generalize (gap n) (after_grows n start start_listed) (of_nat_nonnegative n). nra.
    - rewrite <- expect_minus, <- expect_total. apply expect_le_on; [apply y_nonnegative|].
      intros s I%transient_listed.
      assert (after f n s <= hi) by (apply after_bounded; auto; apply B).
      specialize (B s I). cbn [after]. lra.
  Qed.

  Lemma after_rises : rises (fun n => after f n start) (expect absorbed f).
  Proof.
    destruct (bounded (fun s => f (snd s)) states) as (lo & hi & B).
    eapply rises_at_rate; [apply after_below | apply after_rate, B].
  Qed.
End Chain.
