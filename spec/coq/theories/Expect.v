(** The rule for expected values of queries. There are four proofs: the chains of the program's
    loops, a walk, a walk with inner loops, and an endless walk. *)

From ProbNetKAT Require Export Endless Nested Query.

Inductive amount := Exactly (x : Q) | Infinitely.

Record expected_row := { row_input : dist set; row_depth : option nat; row_values : list amount }.

Record expectations := {
  asked_program : program;
  asked_max_len : option nat;
  asked_queries : list query;
  asked_given : option query;
  asked_rows : list expected_row
}.

Section Expect.
  Variable t : expectations.

  (** 1 if the condition holds of the output [a]. *)
  Definition admits (a : set) : Q :=
    match asked_given t with Some q => indicator (negb (Qeq_bool (query_of q a) 0)) | None => 1 end.

  (** * What the table says *)

  Definition row_mean (row : expected_row) (f : set -> Q) (n : nat) : Q :=
    expect (output_law (asked_max_len t) (asked_program t) (row_input row) n) f.

  Definition value_is_true (row : expected_row) (q : query) (v : amount) : Prop :=
    match v with
    | Exactly x => exists mass, 0 < mass /\ attains (row_depth row) (row_mean row admits) mass /\
        attains (row_depth row) (row_mean row (fun a => admits a * query_of q a)) (x * mass)
    | Infinitely => row_depth row = None /\ asked_given t = None /\
        diverges (row_mean row (query_of q))
    end.

  Definition row_is_true (row : expected_row) : Prop :=
    Forall2 (value_is_true row) (asked_queries t) (row_values row).
  Definition expectations_are_true : Prop := Forall row_is_true (asked_rows t).

  Definition is_table : bool :=
    negb (is_empty (asked_queries t) || is_empty (asked_rows t)) &&
    forallb (fun row => valid (row_input row)) (asked_rows t).

  Definition check_values (row : expected_row) (mass : Q) (sum : query -> Q) : bool :=
    exceeds 0 mass &&
    all2 (fun q v => match v with Exactly x => Qeq_bool (x * mass) (sum q) | Infinitely => false end)
         (asked_queries t) (row_values row).

  Lemma check_values_sound row mass sum : check_values row mass sum = true ->
    attains (row_depth row) (row_mean row admits) mass ->
    (forall q, In q (asked_queries t) ->
      attains (row_depth row) (row_mean row (fun a => admits a * query_of q a)) (sum q)) ->
    row_is_true row.
  Proof.
    intros [P%exceeds_iff C]%andb_prop Mass Sums. revert C. apply all2_sound.
    intros q [x|] I%Sums; [|easy]. intros E%Qeq_bool_iff. exists mass. repeat split; auto.
    now apply (attains_ext _ _ _ _ _ I).
  Qed.

  (** * With the chains of the loops *)

  Definition all_asked : list query := asked_queries t ++ match asked_given t with Some q => [q] |
    None => [] end.

  Definition asked_sight : sight :=
    match map query_sight all_asked with
    | s :: others => fold_right both_sights s others
    | [] => SeesAll
    end.

  Definition check_row_by_loops (loops : loop_proof) (row : expected_row) : bool :=
    match law_in_sight asked_sight (row_depth row) (asked_max_len t) loops (asked_program t)
      (row_input row) with
    | Some mu => check_values row (weigh mu admits)
        (fun q => weigh mu (fun a => admits a * query_of q a))
    | None => false
    end.

  Definition check_by_loops (loops : loop_proof) : bool :=
    is_table && forallb (fun q => sight_covers asked_sight (query_sight q)) all_asked &&
    forallb (check_row_by_loops loops) (asked_rows t).

  Lemma check_by_loops_sound loops : check_by_loops loops = true -> expectations_are_true.
  Proof.
    intros [[_ Covers]%andb_prop C]%andb_prop. rewrite forallb_forall in Covers. revert C.
    apply forallb_sound.
    intros row _. unfold check_row_by_loops. destruct (law_in_sight _ _ _ _ _ _) as [mu|] eqn:Law;
      [|easy].
    assert (Sees : forall q, In q all_asked -> sees asked_sight (query_of q))
      by auto using query_sees.
    assert (Admits : sees asked_sight admits).
    { intros a. revert Sees. generalize asked_sight. unfold admits, all_asked.
      destruct (asked_given t) as [q|]; [|easy].
      intros s Sees. now rewrite (Sees q (in_elt _ _ _) a). }
    intros C. apply (check_values_sound _ _ _ C); [|intros q I];
      (eapply attains_ext; [eapply law_in_sight_sound; [exact Law|] | reflexivity |
        apply weigh_expect]); auto.
    intros a. now rewrite (Admits a), (Sees q (in_or_app _ _ _ (or_introl I)) a).
  Qed.

  (** * The walk that is followed *)

  Definition is_sum (q : query) : bool := match q with QSum _ => true | _ => false end.
  Definition is_linear : bool := negb (accepted (asked_given t)) && forallb is_sum (asked_queries t).

  (** The heads that some query counts, if each counts matching heads. *)
  Fixpoint counted_heads (queries : list query) : option predicate :=
    match queries with
    | [] => Some Drop
    | QSum (WMatches u) :: others => option_map (Or u) (counted_heads others)
    | _ => None
    end.

  Definition walker : program :=
    match asked_given t, counted_heads (asked_queries t) with
    | None, Some u => in_order [asked_program t; Filter u]
    | _, _ => asked_program t
    end.

  Definition asked_memory : memory :=
    let suffices m := forallb (memory_suffices m) (asked_queries t) in
    if suffices HeadOnly then HeadOnly else if suffices HeadPair then HeadPair else HeadPairParity.

  Definition walk_input : dist set :=
    match asked_rows t with row :: _ => row_input row | [] => [] end.

  Definition is_one_walk : bool :=
    is_table && valid walk_input && negb (accepted (asked_max_len t)) &&
    forallb (fun row => same_measure (row_input row) walk_input) (asked_rows t).

  Definition walk_mean (f : set -> Q) (n : nat) : Q := expect (walk_input >>= eval n walker) f.

  Lemma counted_heads_blind queries : forall u q, counted_heads queries = Some u -> In q queries ->
    exists v, q = QSum (WMatches v) /\ forall h, holds v h = true -> holds u h = true.
  Proof.
    induction queries as [|[| |[|v| | |]| | | |] l IH]; try easy. cbn [counted_heads].
    destruct (counted_heads l) as [rest|]; intros u q [= <-] [<-|I].
    - exists v. split; auto. simpl. now intros h ->.
    - destruct (IH _ q eq_refl I) as (w & -> & W). exists w. split; auto. simpl. intros h ->%W.
      apply orb_true_r.
  Qed.

  (** The functions whose expectations the table needs. *)
  Definition is_asked (f : set -> Q) : Prop :=
    f = admits \/ exists q, In q (asked_queries t) /\
    (f = query_of q \/ f = fun a => admits a * query_of q a).

  Lemma walker_same n a f :
    is_asked f -> expect (eval n walker a) f == expect (eval n (asked_program t) a) f.
  Proof.
    unfold walker, is_asked, admits. destruct (asked_given t); [easy|].
    destruct (counted_heads _) as [u|] eqn:U; [|easy]. intros Asked.
    rewrite (expect_in_order n [asked_program t] [Filter u] a f : expect
      (eval n (in_order [_; _]) a) f == _), expect_one_factor. apply expect_ext. intros b.
    rewrite expect_one_factor. cbn [eval]. rewrite expect_predicate.
    destruct Asked as [->|(q & (v & -> & V)%(counted_heads_blind _ u) & F)]; auto; [easy|].
    enough (query_of (QSum (WMatches v)) (select (holds u) b) == query_of (QSum (WMatches v)) b) as E
      by (destruct F as [->| ->]; now rewrite E).
    cbn [query_of weight_of]. rewrite (sum_over_split _ (holds u) b). unfold sum_over at 3.
    rewrite expect_zero; [ring|].
    intros h. rewrite support_each. intros [_ Out]%filter_In. specialize (V h).
    destruct (holds v h); [|easy]. now rewrite V in Out.
  Qed.

  Lemma one_walk_sound : is_one_walk = true -> is_dist walk_input /\
    forall row f n, In row (asked_rows t) -> is_asked f -> row_mean row f n == walk_mean f n.
  Proof.
    intros [[[_ V%valid_is_dist]%andb_prop Whole]%andb_prop Alike]%andb_prop.
    rewrite forallb_forall in Alike. split; auto.
    intros row f n Same%Alike%same_measure_sound Asked.
    unfold row_mean, walk_mean, output_law. destruct (asked_max_len t); [easy|].
    rewrite (push_clip_none _ f), !expect_bind, (Same _). apply expect_ext. intros a.
    now rewrite walker_same.
  Qed.

  (** * With a walk *)

  Definition admits_head (pk : packet) : Q := admits (only (pk, [])).

  (** The expected number of outputs, admitted or not. *)
  Definition all_outputs (c : course) (depth : option nat) : Q :=
    weigh (if depth then outputs_at c every depth else departures c) (fun _ => 1).

  Definition check_row_by_walk (c : course) (row : expected_row) : bool :=
    (accepted (row_depth row) || check_limit c admits_head) &&
    let outputs := outputs_at c admits_head (row_depth row) in
    let nothing := admits ∅ * (1 - all_outputs c (row_depth row)) in
    let mean g := weigh outputs (fun h => g (only h)) + nothing * g ∅ in
    check_values row (if asked_given t then mean (fun _ => 1) else 1) (fun q => mean (query_of q)).

  (** [course_at] gives the course of an approximant, or of the limit. *)
  Definition check_along (course_at : option nat -> option course) : bool :=
    is_one_walk && forallb (memory_suffices asked_memory) (asked_queries t) &&
    match asked_given t with Some q => is_by_head q | None => true end &&
    forallb (fun row => match course_at (row_depth row) with
                        | Some c => (is_linear || stops c) && check_row_by_walk c row
                        | None => false
                        end) (asked_rows t).

  Definition check_by_walk (listing : list walk_state) : bool :=
    let c := course_of walker walk_input asked_memory listing in check_along (fun _ => c).

  Definition check_by_nested (listing : list walk_state) (hint : hints) : bool :=
    check_along (nested_course hint walker walk_input asked_memory listing).

  Section Walk.
    Variables (c : course) (depth : option nat).
    Hypothesis right : accounts c depth (fun n => walk_input >>= eval n walker).
    Hypothesis solved : depth = None -> check_limit c admits_head = true.
    Hypothesis given_by_head : forall h, admits (only h) == admits_head (fst h).

    Lemma all_outputs_sound : attains depth (walk_mean (sum_over (fun _ => 1))) (all_outputs c depth).
    Proof.
      eapply attains_ext; [apply (accounts_sums _ _ _ right every _ (one_shifts _)) |
        reflexivity |]; [easy| |].
      - intros [[Visits Quiet]%andb_prop _]%solved%andb_prop. repeat split; auto; [|now left].
        now destruct (trapped c).
      - unfold all_outputs. rewrite weigh_expect. destruct depth; [easy|].
        now rewrite expect_departures.
    Qed.

    Lemma walk_mean_sound g : countable (course_memory c) (fun h => g (only h)) ->
      (forall a, 0 <= g a) ->
      stops c = true \/ asked_given t = None /\ (exists w, g = sum_over w) ->
      attains depth (walk_mean (fun a => admits a * g a))
        (weigh (outputs_at c admits_head depth) (fun h => g (only h)) +
         admits ∅ * (1 - all_outputs c depth) * g ∅).
    Proof.
      intros G Pos Kind. set (w h := admits_head (fst h) * g (only h)).
      assert (Outputs : attains depth (walk_mean (sum_over w))
                          (expect (outputs_at c admits_head depth) (fun h => g (only h)))).
      { apply (accounts_sums _ _ _ right); auto using countable_shifts, limit_is_solved. intros h.
        apply Qmult_le_0_compat; auto. unfold admits_head, admits.
        destruct (asked_given t); [apply indicator_bounds | easy]. }
      pose proof (attains_minus _ _ _ _ _ (attains_const _ 1) all_outputs_sound) as Nothing.
      pose proof (attains_plus _ _ _ _ _ Outputs (attains_times _ (admits ∅ * g ∅) _ _ Nothing)) as
        Both.
      destruct Kind as [Stops|[Free [v ->]]].
      - pose proof (accounts_single _ _ _ right Stops (fun a => admits a * g a)) as Single.
        apply (attains_ext _ _ _ _ _ (attains_plus _ _ _ _ _ Single Both));
          [|rewrite weigh_expect; ring].
        intros n. unfold walk_mean, beyond_one.
        rewrite (expect_ext _ (sum_over _)
          (fun a => sum_over w a - admits ∅ * g ∅ * sum_over (fun _ => 1) a)).
        + rewrite expect_minus, expect_times. ring.
        + intros a. unfold sum_over, w. rewrite <- expect_times, <- expect_minus. apply expect_ext.
          intros h. rewrite given_by_head. ring.
      - apply (attains_ext _ _ _ _ _ Both); [|rewrite weigh_expect; ring]. intros n.
        change (sum_over v ∅) with 0. rewrite Qmult_0_r, Qmult_0_l, Qplus_0_r. apply expect_ext.
        intros a.
        unfold w, admits_head, admits. rewrite Free, Qmult_1_l. apply expect_ext. intros h.
        rewrite sum_over_only. ring.
    Qed.
  End Walk.

  Lemma linear_query q : is_linear = true -> In q (asked_queries t) -> asked_given t = None /\
    exists w, q = QSum w.
  Proof.
    intros [Free Sums]%andb_prop I%(proj1 (forallb_forall _ _) Sums).
    destruct (asked_given t), q; try easy. eauto.
  Qed.

  Lemma check_along_sound course_at :
    (is_dist walk_input -> forall depth c, course_at depth = Some c ->
       accounts c depth (fun n => walk_input >>= eval n walker) /\ course_memory c = asked_memory) ->
    check_along course_at = true -> expectations_are_true.
  Proof.
    intros Right [[[[Input Same]%one_walk_sound Suffices]%andb_prop Given]%andb_prop C]%andb_prop.
    rewrite forallb_forall in Suffices. revert C. apply forallb_sound. intros row R.
    destruct (course_at _) as [c|] eqn:Course; [|easy]. apply (Right Input) in Course as [D M].
    intros [Kind%orb_prop [Limit C]%andb_prop]%andb_prop.
    assert (Solved : row_depth row = None -> check_limit c admits_head = true)
      by (intros E; now rewrite E in Limit).
    assert (Head : forall h, admits (only h) == admits_head (fst h)).
    { intros h. unfold admits_head, admits. destruct (asked_given t) as [q|]; [|easy].
      now rewrite (by_head_sound q Given h). }
    pose proof (walk_mean_sound c _ D Solved Head) as Mean. apply (check_values_sound _ _ _ C).
    - eapply attains_ext; [|intros n; apply Same; [easy | now left] | reflexivity].
      unfold is_linear in Kind. destruct (asked_given t) eqn:G in Kind |- *.
      + eapply attains_ext; [apply (Mean (fun _ => 1)) | | reflexivity];
          [now left | easy | left; now destruct Kind |].
        intros n. apply expect_ext. intros. ring.
      + apply (attains_ext _ _ _ _ _ (attains_const _ 1)); [|easy]. intros n.
        unfold walk_mean, admits. rewrite G. apply bind_is_dist; auto with lawful.
    - intros q I. eapply attains_ext;
        [apply (Mean (query_of q)) | intros n; apply Same; unfold is_asked; eauto | reflexivity].
      + rewrite M. auto using memory_suffices_sound.
      + apply query_nonnegative.
      + destruct Kind as [Linear|]; auto. destruct (linear_query q Linear I) as [Free [w ->]].
        right. split; auto. now exists (weight_of w).
  Qed.

  Lemma check_by_walk_sound listing : check_by_walk listing = true -> expectations_are_true.
  Proof.
    apply check_along_sound. intros Input depth c [D M]%course_of_sound; [|apply Input].
    auto using described_accounts.
  Qed.

  Lemma check_by_nested_sound listing hint : check_by_nested listing hint = true ->
    expectations_are_true.
  Proof. apply check_along_sound. intros Input depth c. now apply nested_course_sound. Qed.

  (** * With an endless walk *)

  Definition is_infinite_limit (row : expected_row) : bool :=
    let is_infinite v := match v with Exactly _ => false | Infinitely => true end in
    negb (accepted (row_depth row)) && all2 (fun _ => is_infinite) (asked_queries t) (row_values row).

  Definition grows_for_ever (c : course) (q : query) : bool :=
    match q with QSum w => check_endless c (fun pk => weight_of w (pk, [])) | _ => false end.

  Definition check_by_endless (listing : list walk_state) : bool :=
    is_one_walk && is_linear && forallb is_infinite_limit (asked_rows t) &&
    match course_of walker walk_input asked_memory listing with
    | Some c => forallb (grows_for_ever c) (asked_queries t)
    | None => false
    end.

  Lemma check_by_endless_sound listing : check_by_endless listing = true -> expectations_are_true.
  Proof.
    intros [[[[[N _] Same]%one_walk_sound Linear]%andb_prop Rows]%andb_prop C]%andb_prop.
    destruct (course_of _ _ _ _) as [c|] eqn:Course; [|easy].
    apply course_of_sound in Course as [D _]; auto. rewrite forallb_forall in C.
    revert Rows.
    apply forallb_sound. intros row R [Limit Values]%andb_prop. revert Values. apply all2_sound.
    intros q [|] I; [easy|].
    intros _. destruct (linear_query q Linear I) as [Free [w ->]].
    repeat split; auto; [now destruct (row_depth row)|].
    apply (diverges_above (walk_mean (sum_over (weight_of w))) _ 1); [easy| |].
    - apply (endless_sound c (fun pk => weight_of w (pk, [])) D); auto; [|apply (C _ I)|]; intros h.
      + apply (weight_of_head w (h, [])).
      + apply weight_of_head.
    - intros n. rewrite Same; [cbn [query_of]; lra | easy | right; eauto].
  Qed.
End Expect.
