(** A loop whose body is itself known only as a limit: n steps of its chain, or the chain's end. *)

From ProbNetKAT Require Export Chain.

(** * Computations that may reject *)

Definition partial_kernel := set -> option (dist set).

Definition or_nothing {A} (o : option (dist A)) : dist A := match o with Some mu => mu | None => [] end.
Definition accepted {A} (o : option A) : bool := match o with Some _ => true | None => false end.

Notation "'do' x <- o ; k" := (match o with Some x => k | None => None end)
  (at level 200, x name, o at level 100, k at level 200).

(** [spread], if [k] accepts every outcome. *)
Fixpoint gather {A B} (mu : dist A) (k : A -> option (dist B)) : option (dist B) :=
  match mu with
  | [] => Some []
  | (a, p) :: rest => do nu <- k a; do others <- gather rest k; Some (scale p nu ++ others)
  end.

Lemma gather_some {A B} (mu : dist A) (k : A -> option (dist B)) : forall nu, gather mu k = Some nu ->
  nu = spread mu (fun a => or_nothing (k a)) /\
  forall a, In a (support mu) -> k a = Some (or_nothing (k a)).
Proof.
  induction mu as [|[a p] mu IH]; simpl; intros nu G; [now inversion G|].
  destruct (k a) eqn:K, (gather mu k); inversion G. destruct (IH _ eq_refl) as [-> All].
  split; auto. intros b [<-|]; auto. now rewrite K.
Qed.

Lemma gather_accepts {A B} (mu : dist A) (k : A -> option (dist B)) :
  (forall a, accepted (k a) = true) -> accepted (gather mu k) = true.
Proof.
  intros K. induction mu as [|[a p] mu IH]; simpl; auto. specialize (K a).
  now destruct (k a), (gather mu k).
Qed.

(** [collect], with no outcome left out. *)
Definition merge (law : dist state) : dist state := fold_right (fun '(s, p) => deposit s p) [] law.

Lemma expect_merge law g : expect (merge law) g == expect law g.
Proof. induction law as [|[s p] law IH]; simpl; [easy|]. now rewrite expect_deposit, IH. Qed.

Lemma merge_is_dist law : is_dist law -> is_dist (merge law).
Proof.
  intros [N T]. split; [|unfold total; now rewrite expect_merge]. clear T.
  induction N as [|[s p]]; [constructor | now apply deposit_nonnegative].
Qed.

Lemma support_merge law : incl (support law) (support (merge law)).
Proof.
  induction law as [|[s p] law IH]; [easy|]. intros t I. cbn [merge fold_right]. fold (merge law).
  assert (J : s = t \/ In t (support (merge law))) by (destruct I; auto). clear - J.
  induction (merge law) as [|[u q] l IH]; cbn [deposit]; auto.
  destruct (cmp s u) eqn:C; [apply cmp_eq in C as ->|..]; cbn [support map fst In] in *; tauto.
Qed.

(** * The two ways to run a loop *)

Section Run.
  Variable body : partial_kernel.
  Variable keep : history -> bool.

  (** The law of [seen] after [n] more steps. *)
  Fixpoint walk (n : nat) (law : dist state) : option (dist set) :=
    match n with
    | O => Some (push snd law)
    | S n =>
        do next <- gather law (fun s => option_map (relabel (arrive keep (snd s))) (body (fst s)));
        walk n (merge next)
    end.

  Fixpoint recall (table : list (set * option (dist set))) (c : set) : option (dist set) :=
    match table with [] => None | (d, o) :: rest => if equal c d then o else recall rest c end.

  (** The law of the final [seen], if [claim] passes. The table saves running the body again. *)
  Definition absorb (start : state) (claim : chain) : option (dist set) :=
    let table := map (fun s => (fst s, body (fst s))) (states claim) in
    let known c := or_nothing (recall table c) in
    if forallb (fun s => accepted (recall table (fst s))) (states claim)
       && check_chain known keep start claim
    then Some (absorbed known keep start claim) else None.
End Run.

(** * Soundness *)

Record ascending (P : nat -> kernel) : Prop := {
  ascending_lawful : forall n, lawful (P n);
  ascending_refines : forall m n, (m <= n)%nat -> refines (P m) (P n)
}.

(** Whatever [K] accepts is the limit of [P]. *)
Definition approaches (P : nat -> kernel) (K : partial_kernel) : Prop :=
  forall a mu, K a = Some mu -> is_limit (fun n => P n a) mu.

Definition blind (keep : history -> bool) (f : set -> Q) : Prop := forall b, f (select keep b) == f b.

(** [is_limit], for the queries that look only at kept histories. *)
Definition is_limit_on (keep : history -> bool) (s : nat -> dist set) (mu : dist set) : Prop :=
  is_dist mu /\ forall f, monotone f -> blind keep f -> rises (fun n => expect (s n) f) (expect mu f).

Section Soundness.
  Variable P : nat -> kernel.
  Hypothesis P_ascending : ascending P.
  Variable keep : history -> bool.

  Section Body.
    Variable K : partial_kernel.
    Hypothesis K_approaches : approaches P K.
    Let known c := or_nothing (K c).

    (** [K] accepts all that n steps from [s] ask of it. *)
    Fixpoint covered (n : nat) (s : state) : Prop :=
      match n with
      | O => True
      | S n => K (fst s) = Some (known (fst s)) /\ forall t, In t (successors known keep s) -> covered n t
      end.

    Lemma unroll_rises f : monotone f -> forall m seen c, covered m (arrive keep seen c) ->
      rises (fun n => expect (unroll m (P n) c) (fun b => f (seen ∪ select keep b)))
            (after known keep f m (arrive keep seen c)).
    Proof.
      destruct P_ascending as [Law Ref]. intros F. induction m as [|m IH]; intros seen c Cov.
      - apply rises_const. intros n. cbn [unroll]. now rewrite expect_ret.
      - destruct Cov as [[D Lim]%K_approaches Next]. cbn [fst arrive] in D, Lim.
        set (g b := f (seen ∪ select keep c ∪ select keep b)).
        assert (G : monotone g) by (intros a b I; apply F; sets).
        eapply rises_ext, (rises_together (fun n => P n c) (known c)
                             (fun n d => expect (unroll m (P n) d) g)
                             (fun d => after known keep f m (arrive keep (seen ∪ select keep c) d)));
          auto with lawful.
        + intros n. rewrite expect_unroll. apply expect_ext. intros d. apply expect_ext. intros b.
          unfold g.
          now replace (seen ∪ select keep (c ∪ b)) with (seen ∪ select keep c ∪ select keep b) by sets.
        + cbn [after]. unfold step. now rewrite expect_relabel.
        + intros k n d Le. apply refines_unroll; auto.
        + intros k. apply Lim, lawful_monotone; auto with lawful.
        + intros d I. apply IH, Next. unfold successors, step. rewrite support_relabel.
          now apply in_map.
    Qed.

    Lemma unroll_rises_from_start f m a : monotone f -> blind keep f -> covered m (arrive keep ∅ a) ->
      rises (fun n => expect (unroll m (P n) a) f) (after known keep f m (arrive keep ∅ a)).
    Proof.
      intros F B C. eapply rises_ext, (unroll_rises f F m ∅ a C); [|easy].
      intros n. apply expect_ext. intros b. symmetry. apply B.
    Qed.

    Lemma walk_some m : forall law mu, is_dist law -> walk K keep m law = Some mu ->
      is_dist mu /\ (forall s, In s (support law) -> covered m s) /\
      forall f, expect mu f == expect law (after known keep f m).
    Proof.
      induction m as [|m IH]; intros law mu D; cbn [walk].
      - intros [= <-]. split; [now apply push_is_dist|]. split; [easy|].
        intros f. now rewrite expect_push.
      - destruct (gather _ _) as [next|] eqn:G; [|easy]. apply gather_some in G as [Next All].
        assert (Known : forall s, In s (support law) -> K (fst s) = Some (known (fst s))).
        { intros s I%All. unfold known. now destruct (K (fst s)). }
        assert (next = spread law (step known keep)) as ->.
        { rewrite Next. apply flat_map_ext. intros [s p]. unfold step, known.
          now destruct (K (fst s)). }
        intros (M & Cov & Value)%IH.
        + split; auto. split.
          * intros s I. split; auto. intros t J. apply Cov, support_merge.
            rewrite support_spread, in_flat_map. eauto.
          * intros f. now rewrite Value, expect_merge, expect_spread.
        + apply merge_is_dist, spread_is_dist; auto. intros s [I _]%Known%K_approaches.
          now apply relabel_is_dist.
    Qed.

    Lemma walk_sound m a mu : walk K keep m (ret (arrive keep ∅ a)) = Some mu ->
      is_limit_on keep (fun n => unroll m (P n) a) mu.
    Proof.
      intros (M & Cov & Value)%walk_some; [|apply ret_is_dist]. split; auto. intros f F B.
      eapply rises_ext, (unroll_rises_from_start f m a F B); [easy | | apply Cov; now left].
      now rewrite Value, expect_ret.
    Qed.

    Lemma chain_sound a claim : (forall s, In s (states claim) -> accepted (K (fst s)) = true) ->
      check_chain known keep (arrive keep ∅ a) claim = true ->
      is_limit_on keep (fun n => unroll n (P n) a) (absorbed known keep (arrive keep ∅ a) claim).
    Proof.
      intros All Check. unfold check_chain in Check. do 2 apply andb_prop, proj1 in Check.
      apply andb_prop in Check as [[Closed Settled]%andb_prop Balanced].
      assert (Known : forall s, In s (states claim) -> K (fst s) = Some (known (fst s))).
      { intros s I%All. unfold known. now destruct (K (fst s)). }
      assert (D : forall s, In s (states claim) -> is_dist (known (fst s)))
        by now intros s [I _]%Known%K_approaches.
      assert (Cov : forall m s, In s (states claim) -> covered m s).
      { induction m; [easy|]. intros s I. split; eauto using successor_listed. }
      split; [now apply absorbed_is_dist|]. intros f F B.
      apply (rises_diagonal (fun m n => expect (unroll m (P n) a) f)
                            (fun m => after known keep f m (arrive keep ∅ a))).
      - intros m k n Le. apply refines_unroll; auto using refines_refl, ascending_lawful.
      - intros m. apply unroll_rises_from_start; eauto using start_listed.
      - now apply after_rises.
    Qed.
  End Body.

  Lemma absorb_sound K a claim mu : approaches P K -> absorb K keep (arrive keep ∅ a) claim = Some mu ->
    is_limit_on keep (fun n => unroll n (P n) a) mu.
  Proof.
    intros App. unfold absorb. destruct (_ && _) eqn:C; intros [= <-].
    apply andb_prop in C as [All Check]. rewrite forallb_forall in All. apply chain_sound; auto.
    clear - App. intros c nu. induction (states claim) as [|s l IH]; simpl; [easy|].
    destruct (equal_spec c (fst s)) as [<-|]; auto.
  Qed.
End Soundness.

Lemma walk_accepts K keep n :
  (forall c, accepted (K c) = true) -> forall law, accepted (walk K keep n law) = true.
Proof.
  intros All. induction n as [|n IH]; intros law; cbn [walk]; auto.
  destruct (gather _ _) eqn:G; auto.
  apply (f_equal accepted) in G. rewrite gather_accepts in G; [easy|].
  intros s. specialize (All (fst s)). now destruct (K (fst s)).
Qed.
