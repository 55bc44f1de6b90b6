(** The checker's evaluator: Figure 2, with a chain at every loop. *)

From ProbNetKAT Require Export Loop MaxLen OrderCheck.

(** Proposes the chain of a star, given the factors that follow it and its input. The theorems hold
    for every such function. *)
Definition hints := program -> list program -> set -> option chain.

Fixpoint iterates (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ | Dup => false
  | Par p q | Seq p q | Choice _ p q => iterates p || iterates q
  | Star _ | Unroll _ _ => true
  end.

(** The factors of a sequence, up to the first that iterates. *)
Fixpoint leading (p : program) : list program :=
  match p with
  | Seq p q => if iterates p then [] else p :: leading q
  | _ => if iterates p then [] else [p]
  end.

Section Checker.
  (** The histories that are not dropped. *)
  Variable cut : history -> bool.

  (** [Some n] for the approximant, [None] for the limit. *)
  Variable depth : option nat.
  Variable hint : hints.

  Definition in_turn (factors : list program) : kernel :=
    fold_right (fun p => seq (eval_within cut O p)) ret factors.

  (** The histories on which [rest] can give something. *)
  Definition keeps (rest : list program) (h : history) : bool :=
    negb (is_same (in_turn rest (add h ∅)) (ret ∅)).

  (** ⟦p⟧(a), perhaps less some histories that the factors [rest] would drop. *)
  Fixpoint factor (p : program) (rest : list program) (a : set) : option (dist set) :=
    if equal a ∅ then Some (ret ∅) else
    match p with
    | Filter _ | Assign _ _ | Dup => Some (eval_within cut O p a)
    | Par p q => do mu <- factor p [] a; do nu <- factor q [] a; Some (unite mu nu)
    | Seq p q => do mu <- factor p (leading q) a; option_map collect (gather mu (factor q []))
    | Choice r p q =>
        if Qeq_bool (weight r) 1 then factor p [] a else
        if Qeq_bool (weight r) 0 then factor q [] a else
        do mu <- factor p [] a; do nu <- factor q [] a; Some (mix (weight r) mu nu)
    | Unroll body k => walk (factor body []) (keeps rest) k (ret (arrive (keeps rest) ∅ a))
    | Star body =>
        let start := arrive (keeps rest) ∅ a in
        match depth with
        | Some n => walk (factor body []) (keeps rest) n (ret start)
        | None => do claim <- hint body rest a; absorb (factor body []) (keeps rest) start claim
        end
    end.

  Definition certify_cut (p : program) (a : set) : option (dist set) := factor p [] (select cut a).

  (** * What is not kept does not matter *)

  Lemma lawful_in_turn rest : lawful (in_turn rest).
  Proof. induction rest; simpl; auto with lawful. Qed.

  Lemma keeps_all b : select (keeps []) b = b.
  Proof.
    apply set_ext. intros h. rewrite mem_select.
    enough (keeps [] h = true) as -> by apply andb_true_r.
    apply negb_true_iff, not_true_iff_false. rewrite is_same_iff. intros S.
    specialize (S (fun a => indicator (mem h a))). cbn [in_turn fold_right] in S.
    now rewrite !expect_ret, mem_add, equal_refl in S.
  Qed.

  Lemma surely {A} (mu : dist A) (bad : A -> bool) f g : nonnegative mu -> prob mu bad <= 0 ->
    (forall a, bad a = false -> f a == g a) -> expect mu f == expect mu g.
  Proof.
    unfold prob. intros N Null Same. induction N as [|[a p] mu Pos N IH]; simpl in *; [easy|].
    assert (0 <= expect mu (fun a => indicator (bad a))).
    { rewrite <- (Qmult_0_l (total mu)), <- expect_total. apply expect_le_on; auto.
      intros. apply indicator_bounds. }
    destruct (bad a) eqn:B; simpl in Null; rewrite IH by lra.
    - assert (p == 0) as -> by lra. ring.
    - now rewrite (Same a B).
  Qed.

  Lemma ignores_dropped P h b f : lawful P -> P (add h ∅) ≡ ret ∅ ->
    expect (P (add h b)) f == expect (P b) f.
  Proof.
    intros [_ (coins & [N _] & S)] Drops. rewrite !(S _ f).
    apply (surely coins (fun g => negb (equal (g (add h ∅)) ∅))); auto.
    - unfold prob. rewrite <- (S _ (fun a => indicator (negb (equal a ∅)))), (Drops _).
      now rewrite expect_ret.
    - intros g E%negb_false_iff%equal_iff. replace (add h b) with (add h ∅ ∪ b) by easy.
      now rewrite run_union, E.
  Qed.

  Lemma in_turn_blind rest f : blind (keeps rest) (fun b => expect (in_turn rest b) f).
  Proof.
    intros b. transitivity (expect (in_turn rest (b ∪ select (keeps rest) b)) f);
      [|now replace (b ∪ select (keeps rest) b) with b by (generalize (keeps rest); sets)].
    unfold union.
    assert (All : forall h, In h (members b) -> mem h b = true) by (intros h; apply mem_iff).
    induction (members b) as [|h l IH]; [easy|]. cbn [fold_right].
    rewrite IH by (simpl in All; auto).
    destruct (keeps rest h) eqn:K.
    - set (c := fold_right _ _ _). replace (add h c) with c; [easy|]. apply set_ext. intros x.
      rewrite mem_add. destruct (equal_spec x h) as [->|]; auto. unfold c.
      rewrite mem_fold, mem_select, K, All by now left. apply orb_true_r.
    - symmetry. apply ignores_dropped; [apply lawful_in_turn|].
      now apply is_same_iff, negb_false_iff.
  Qed.

  Lemma without_loops n p : iterates p = false -> eval_within cut n p = eval_within cut O p.
  Proof.
    induction p; try easy; intros [I J]%orb_false_iff; cbn [eval_within]; now rewrite IHp1, IHp2.
  Qed.

  Lemma starts_with_leading n p f :
    exists g, forall a, expect (eval_within cut n p a) f == expect (in_turn (leading p) a) g.
  Proof.
    assert (Zero : forall P : kernel, exists g, forall a, expect (P a) f == expect (in_turn [] a) g).
    { intros P. exists (fun a => expect (P a) f). intros a. symmetry.
      apply (expect_ret a (fun a => expect (P a) f)). }
    assert (One : forall p, exists g, forall a, expect (eval_within cut n p a) f ==
                    expect (in_turn (if iterates p then [] else [p]) a) g).
    { intros q. destruct (iterates q) eqn:I; auto. exists f. intros a. rewrite without_loops by easy.
      symmetry. apply bind_ret_right. }
    induction p; try apply One. cbn [leading]. destruct (iterates p1) eqn:I; auto.
    destruct IHp2 as [g G]. exists g. intros a. cbn [eval_within in_turn fold_right].
    unfold seq at 1 2.
    rewrite !expect_bind, (without_loops n p1) by easy. apply expect_ext, G.
  Qed.

  Lemma leading_blind n p f : blind (keeps (leading p)) (fun b => expect (eval_within cut n p b) f).
  Proof.
    destruct (starts_with_leading n p f) as [g G]. intros b. rewrite !G. apply in_turn_blind.
  Qed.

  (** * Soundness *)

  (** The approximants that [factor] aims at: all of them, or one for ever. *)
  Definition target (p : program) (n : nat) : kernel :=
    eval_within cut (match depth with Some k => k | None => n end) p.

  Lemma target_ascending p : ascending (target p).
  Proof. split; intros; [apply lawful_within | apply refines_within; now destruct depth]. Qed.

  Lemma target_is_dist p n a : is_dist (target p n a).
  Proof. apply lawful_within. Qed.

  Definition sound (p : program) : Prop := forall rest a mu,
    factor p rest a = Some mu -> is_limit_on (keeps rest) (fun n => target p n a) mu.

  Lemma sound_approaches p : sound p -> approaches (target p) (factor p []).
  Proof.
    intros S a mu [M L]%S. split; auto. intros f F. apply L; auto. intros b. now rewrite keeps_all.
  Qed.

  Lemma limit_on_empty keep p : is_limit_on keep (fun n => target p n ∅) (ret ∅).
  Proof.
    split; [apply ret_is_dist|]. intros f _ _. apply rises_const. intros n.
    destruct (ascending_lawful _ (target_ascending p) n) as [_ (coins & D & S)].
    rewrite (S _ f), expect_ret, <- (expect_const coins (f ∅)) by easy. apply expect_ext. intros g.
    now rewrite run_empty.
  Qed.

  Lemma limit_on_par keep p q a mu nu :
    is_limit (fun n => target p n a) mu -> is_limit (fun n => target q n a) nu ->
    is_limit_on keep (fun n => target (Par p q) n a) (unite mu nu).
  Proof.
    intros [M LP] [N LQ]. split; [now apply unite_is_dist|]. intros f F _.
    eapply rises_ext; [intros n; apply expect_unite | apply expect_unite |].
    apply (rises_together (fun n => target p n a)); auto using target_is_dist, monotone_union.
    - intros m n b Le. now apply (ascending_refines _ (target_ascending q)), monotone_union.
    - intros m. apply LP, monotone_unite; auto. apply target_is_dist.
  Qed.

  Lemma limit_on_seq keep p q a mu k :
    is_limit_on (keeps (leading q)) (fun n => target p n a) mu ->
    (forall b, In b (support mu) -> is_limit (fun n => target q n b) (k b)) ->
    is_limit_on keep (fun n => target (Seq p q) n a) (mu >>= k).
  Proof.
    intros [M LP] LQ. split; [apply bind_is_dist; auto; apply LQ|]. intros f F _.
    eapply rises_ext; [intros n; apply expect_bind | apply expect_bind |].
    apply (rises_together (fun n => target p n a)); auto using target_is_dist.
    - intros m n b Le. now apply (ascending_refines _ (target_ascending q)).
    - intros m. apply LP; [apply lawful_monotone; auto with lawful | apply leading_blind].
    - intros b I. now apply LQ.
  Qed.

  Lemma sound_choice r p q : sound p -> sound q -> sound (Choice r p q).
  Proof.
    intros SP%sound_approaches SQ%sound_approaches rest a mu. cbn [factor].
    destruct (equal_spec a ∅) as [->|_]; [intros [= <-]; apply limit_on_empty|].
    assert (Mix : forall n f, expect (target (Choice r p q) n a) f ==
      weight r * expect (target p n a) f + (1 - weight r) * expect (target q n a) f)
      by (intros; apply expect_mix).
    destruct (Qeq_bool _ 1) eqn:W1; [|destruct (Qeq_bool _ 0) eqn:W0].
    - apply Qeq_bool_iff in W1. intros [M L]%SP. split; auto. intros f F _.
      eapply rises_ext, (L f F); [|easy]. intros n. rewrite Mix, W1. simpl. ring.
    - apply Qeq_bool_iff in W0. intros [M L]%SQ. split; auto. intros f F _.
      eapply rises_ext, (L f F); [|easy]. intros n. rewrite Mix, W0. simpl. ring.
    - destruct (factor p [] a) eqn:P, (factor q [] a) eqn:R; intros [= <-].
      apply SP in P as [M LP]. apply SQ in R as [N LQ]. pose proof (weight_bounds r).
      split; [now apply mix_is_dist|]. intros f F _.
      eapply rises_ext; [intros n; apply Mix | apply expect_mix |].
      apply rises_plus; apply rises_times; auto; lra.
  Qed.

  Lemma factor_sound p : sound p.
  Proof.
    induction p as [| | |p SP q SQ|p SP q SQ| |p SP|p SP k]; [..|now apply sound_choice| |];
      intros rest a mu; cbn [factor];
      (destruct (equal_spec a ∅) as [->|_]; [intros [= <-]; apply limit_on_empty|]).
    1-3: intros [= <-]; split; [apply bind_is_dist; intros; auto using ret_is_dist, predicate_is_dist|];
      intros; now apply rises_const.
    - destruct (factor p [] a) eqn:P, (factor q [] a) eqn:R; intros [= <-].
      apply limit_on_par; now apply sound_approaches.
    - destruct (factor p _ a) as [nu|] eqn:P; [|easy]. destruct (gather _ _) eqn:G; intros [= <-].
      apply gather_some in G as [-> All]. apply limit_on_seq; auto.
      intros b I. now apply sound_approaches, All.
    - apply sound_approaches in SP. pose proof (target_ascending p) as A. unfold target in *.
      destruct depth as [k|] eqn:D in |- * at 1.
      + intros W. eapply walk_sound in W; eauto. now rewrite D in *.
      + destruct (hint p rest a); [|easy]. intros W. eapply absorb_sound in W; eauto.
        now rewrite D in *.
    - apply (walk_sound (target p)); auto using target_ascending, sound_approaches.
  Qed.

  (** An approximant needs no hint. *)
  Lemma factor_accepts p : accepted depth = true -> forall rest a, accepted (factor p rest a) = true.
  Proof.
    intros D. induction p as [| | |p AP q AQ|p AP q AQ|r p AP q AQ|p AP|p AP k]; intros rest a;
      cbn [factor]; destruct (equal a ∅); auto using walk_accepts.
    - generalize (AP [] a) (AQ [] a). now destruct (factor p [] a), (factor q [] a).
    - specialize (AP (leading q) a). destruct (factor p _ a) as [mu|]; auto.
      generalize (gather_accepts mu _ (AQ [])). now destruct (gather _ _).
    - generalize (AP [] a) (AQ [] a).
      now destruct (Qeq_bool (weight r) 1), (Qeq_bool (weight r) 0), (factor p [] a), (factor q [] a).
    - revert D. destruct depth in |- * at 1 2; [|easy]. auto using walk_accepts.
  Qed.
End Checker.

Definition certify (max_len : option nat) : option nat -> hints -> program -> partial_kernel :=
  certify_cut (fits max_len).

Definition check_eval max_len depth hint (p : program) (a : set) (result : dist set) : bool :=
  valid result &&
  match certify max_len depth hint p a with Some mu => is_same result mu | None => false end.

Lemma certify_cut_limit cut hint p a mu : is_cut cut -> certify_cut cut None hint p a = Some mu ->
  is_limit (fun n => push (select cut) (eval n p a)) mu.
Proof.
  intros Cut C%sound_approaches; [|apply factor_sound]. eapply is_limit_same, C.
  intros n. now apply within_is_clipped.
Qed.

Lemma certify_limit L hint p a mu : certify L None hint p a = Some mu ->
  is_limit (fun n => push (clip L) (eval n p a)) mu.
Proof. apply certify_cut_limit, fits_is_cut. Qed.

Lemma certify_approximant L n hint p a :
  exists mu, certify L (Some n) hint p a = Some mu /\ mu ≡ push (clip L) (eval n p a).
Proof.
  pose proof (factor_accepts (fits L) (Some n) hint p eq_refl [] (clip L a)) as A.
  unfold certify, certify_cut, clip in *.
  destruct (factor _ _ _ _ _ _) as [mu|] eqn:C; [|easy]. exists mu. split; auto.
  rewrite <- within_is_clipped by apply fits_is_cut. apply limit_of_constant.
  apply (sound_approaches (fits L) (Some n) hint p (factor_sound _ _ _ p) _ _ C).
Qed.

Lemma check_eval_sound L depth hint p a result : check_eval L depth hint p a result = true ->
  match depth with
  | Some n => result ≡ push (clip L) (eval n p a)
  | None => is_limit (fun n => push (clip L) (eval n p a)) result
  end.
Proof.
  intros [V%valid_is_dist C]%andb_prop. destruct (certify _ _ _ _ _) as [mu|] eqn:M; [|easy].
  apply is_same_iff in C. destruct depth as [n|].
  - destruct (certify_approximant L n hint p a) as (nu & N & <-). rewrite M in N.
    now injection N as <-.
  - split; auto. intros f F.
    eapply rises_ext; [reflexivity | apply C | now apply (certify_limit L hint)].
Qed.
