(** A walk whose parts have stars of their own, with no [dup] under them.

    Unrolling those stars m times gives a plain walk. An approximant is one of these. For the limit,
    the parts are evaluated in the limit: each plain walk then has a course on the same states, and
    its steps tend to those of the limit. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Layout Counting.

(** * What the rule for expectations needs of a course *)

(** How far [f] is from a constant and a sum, which it is on sets of at most one history. *)
Definition beyond_one (f : set -> Q) (mu : dist set) : Q :=
  expect mu f - (f ∅ + expect mu (sum_over (fun h => f (only h) - f ∅))).

Record accounts (c : course) (depth : option nat) (law : nat -> dist set) : Prop := {
  accounts_sums : forall unit w, shifts (course_memory c) w -> (forall h, 0 <= unit (fst h) * w h) ->
    (depth = None -> is_solved c unit w) ->
    attains depth (fun n => expect (law n) (sum_over (fun h => unit (fst h) * w h)))
            (expect (outputs_at c unit depth) w);
  accounts_single : stops c = true -> forall f, attains depth (fun n => beyond_one f (law n)) 0
}.

Lemma nothing_beyond_one c p input f n : describes c p input -> is_dist input -> stops c = true ->
  beyond_one f (input >>= eval n p) == 0.
Proof. intros D I S. unfold beyond_one. rewrite <- (query_as_sum c D n f S I). ring. Qed.

Lemma described_accounts c p input depth : describes c p input -> is_dist input ->
  accounts c depth (fun n => input >>= eval n p).
Proof.
  intros D I. split; [intros; now apply outputs_at_sound|]. intros S f.
  apply (attains_ext _ _ _ _ _ (attains_const _ 0)); [|easy]. intros n.
  now apply (nothing_beyond_one c).
Qed.

(** * The rule *)

Fixpoint unrolled (m : nat) (p : program) : program :=
  match p with
  | Filter _ | Assign _ _ | Dup => p
  | Par p q => Par (unrolled m p) (unrolled m q)
  | Seq p q => Seq (unrolled m p) (unrolled m q)
  | Choice r p q => Choice r (unrolled m p) (unrolled m q)
  | Star p => Unroll (unrolled m p) m
  | Unroll p k => Unroll (unrolled m p) k
  end.

Definition plain_walk (m : nat) (enter body exit : program) : program :=
  in_order [unrolled m enter; Star (unrolled m body); unrolled m exit].

Definition nested_course (hint : hints) p (input : dist set) (m : memory) listing
  (depth : option nat) :
  option course :=
  match parts_of keeps_logging p, depth with
  | Some (enter, body, exit), Some n => course_of (plain_walk n enter body exit) input m listing
  | Some (enter, body, exit), None => build_course (results_with hint) enter body exit input m listing
  | None, _ => None
  end.

(** * The plain walks *)

Lemma eval_unrolled n m p : eval n (unrolled m p) = eval m p.
Proof. induction p; cbn [unrolled eval]; congruence. Qed.

Lemma dup_unrolled m p : has_dup (unrolled m p) = has_dup p.
Proof. induction p; simpl; congruence. Qed.

Lemma expect_plain_walk k m enter body exit a f :
  expect (eval k (plain_walk m enter body exit) a) f ==
  expect (eval m enter a)
    (fun b => expect (unroll k (eval m body) b) (fun c => expect (eval m exit c) f)).
Proof.
  cbn [plain_walk in_order fold_right eval]. rewrite !eval_unrolled. unfold seq.
  do 3 (rewrite expect_bind; apply expect_ext; intros ?). apply expect_end.
Qed.

Lemma plain_walks_refine k k' m m' enter body exit : (k <= k')%nat -> (m <= m')%nat ->
  refines (eval k (plain_walk m enter body exit)) (eval k' (plain_walk m' enter body exit)).
Proof.
  intros K M. cbn [plain_walk in_order fold_right end_of_sequence eval]. rewrite !eval_unrolled.
  repeat apply refines_seq; auto 7 using refines_eval with lawful.
Qed.

(** * A part in the limit, and in its approximants *)

(** The histories of [mu] that [nu] also has. *)
Definition survivors_in (nu : dist history) (mu : dist set) : dist history :=
  spread mu (fun b => each (filter (fun h => listed h (support nu)) (members b))).

Lemma survivors_inside nu mu : incl (support (survivors_in nu mu)) (support nu).
Proof.
  intros h. unfold survivors_in. rewrite support_spread. intros (b & _ & I)%in_flat_map.
  rewrite support_each in I. now apply filter_In in I as [_ I%listed_iff].
Qed.

Record approximated (s : nat -> dist set) (nu : dist history) : Prop := {
  approximated_nonnegative : forall m, nonnegative (survivors_in nu (s m));
  approximated_follows : forall m f, f ∅ == 0 ->
    expect (s m) f == expect (survivors_in nu (s m)) (fun h => f (only h));
  approximated_tends : forall g l, (forall h, tends (fun m => g m h) (l h)) ->
    tends (fun m => expect (survivors_in nu (s m)) (g m)) (expect nu l)
}.

Section Part.
  Variables (s : nat -> dist set) (mu : dist set).
  Hypothesis s_is_dist : forall m, is_dist (s m).
  Hypothesis limit : is_limit s mu.
  Hypothesis single : forall b, In b (support mu) -> Nat.leb (size b) 1 = true.

  Variable nu : dist history.
  Hypothesis nu_lists : forall h, In (only h) (support mu) -> In h (support nu).
  Hypothesis nu_weighs : forall g, expect nu g == expect mu (sum_over g).

  Let kept g (b : set) := expect (each (filter (fun h => listed h (support nu)) (members b))) g.

  Lemma kept_one g h : In (only h) (support mu) -> kept g (only h) == g h.
  Proof.
    intros I%nu_lists%listed_iff. unfold kept. cbn [only add insert members empty filter]. rewrite I.
    apply expect_ret.
  Qed.

  (** An approximant puts out only parts of what the limit does. *)
  Lemma part_follows m f :
    f ∅ == 0 -> expect (s m) f == expect (survivors_in nu (s m)) (fun h => f (only h)).
  Proof.
    intros Z. unfold survivors_in. rewrite expect_spread.
    set (outside b := negb (existsb (is_subset b) (support mu))).
    assert (Inside : forall b, outside b = false <-> exists d, In d (support mu) /\ b ⊆ d).
    { intros b. unfold outside. rewrite negb_false_iff, existsb_exists.
      now setoid_rewrite is_subset_iff. }
    apply (surely _ outside); [apply s_is_dist | |].
    - rewrite <- (expect_zero mu (fun b => indicator (outside b))).
      + apply limit, indicator_monotone. intros a b I Out. apply not_false_iff_true.
        intros (d & D & J)%Inside. rewrite (proj2 (Inside a)) in Out; [easy|]. exists d.
        split; auto. sets.
      + intros b I. rewrite (proj2 (Inside b)); [easy | now exists b].
    - intros b (d & D & I)%Inside.
      assert (b = ∅ \/ exists h, b = only h /\ d = only h) as [->|(h & -> & ->)];
        [|easy | symmetry; now apply (kept_one (fun h => f (only h)))].
      destruct (at_most_one d (single d D)) as [->|[h ->]]; [left; sets|].
      destruct (mem h b) eqn:M; [right; exists h; split; auto | left]; apply set_ext; intros k;
        specialize (I k); unfold only in *; rewrite ?mem_add, ?mem_empty in *;
        destruct (equal_spec k h); subst; auto; destruct (mem k b); auto; now discriminate I.
  Qed.

  Lemma part_nonnegative m : nonnegative (survivors_in nu (s m)).
  Proof. apply spread_nonnegative; [apply s_is_dist | auto using each_nonnegative]. Qed.

  Lemma part_total m : total (survivors_in nu (s m)) <= 1.
  Proof.
    unfold total. rewrite <- (part_follows m (fun b => indicator (negb (is_empty (members b)))))
      by easy.
    rewrite <- (expect_const (s m) 1 (s_is_dist m)). apply expect_le; auto. intros.
    apply indicator_bounds.
  Qed.

  Lemma part_approximated : approximated s nu.
  Proof.
    split; auto using part_follows, part_nonnegative. intros g l G.
    assert (Fixed : tends (fun m => expect (survivors_in nu (s m)) l) (expect nu l)).
    { apply (attains_ext None _ _ _ _ (limit_of_any_query s mu (kept l) s_is_dist limit));
        [intros m; apply expect_spread|]. rewrite nu_weighs. apply expect_ext_on. intros b I.
      destruct (at_most_one b (single b I)) as [->|[h ->]]; [easy|].
      now rewrite kept_one, sum_over_only. }
    intros ε E. assert (Half : 0 < (1 # 2) * ε) by lra.
    apply (eventually_both _ _ _ (Fixed _ Half)
      (eventually_all (support nu) _ (fun h _ => G h _ Half))).
    intros m Near Close. pose proof (part_nonnegative m) as N. pose proof (part_total m).
    pose proof (fun h I => Close h (survivors_inside nu (s m) h I)) as C.
    generalize (expect_le_on _ _ _ N (fun h I => proj1 (C h I)))
      (expect_le_on _ _ _ N (fun h I => proj2 (C h I))).
    rewrite expect_minus, !expect_total. nra.
  Qed.
End Part.

Lemma result_approximated hint p a nu : results_with hint p a = Some nu ->
  approximated (fun m => eval m p a) nu.
Proof.
  intros (mu & _ & Limit & One & ->)%results_with_sound.
  apply (part_approximated _ mu); auto with lawful.
  - intros h I. rewrite support_spread. apply in_flat_map. exists (only h). simpl. auto.
  - intros g. apply expect_spread.
Qed.

Lemma results_approximated hint p input nu :
  is_dist input -> gather input (results_with hint p) = Some nu ->
  approximated (fun m => input >>= eval m p) nu.
Proof.
  intros D [-> All]%gather_some. set (law a := or_nothing (certify None None hint p a)).
  assert (Each : forall a, In a (support input) -> is_limit (fun m => eval m p a) (law a) /\
    or_nothing (results_with hint p a) = spread (law a) (fun b => each (members b)) /\
    forall b, In b (support (law a)) -> Nat.leb (size b) 1 = true).
  { intros a (mu & C & Limit & One & ->)%All%results_with_sound. unfold law. now rewrite C. }
  apply (part_approximated _ (spread input law)).
  - intros m. apply bind_is_dist; auto with lawful.
  - split; [apply spread_is_dist; auto; intros a I; now apply Each|]. intros f F.
    eapply rises_ext; [intros m; apply expect_bind | apply expect_spread |].
    apply (rises_expect input (fun m a => expect (eval m p a) f)); [apply D|]. intros a I.
    now apply Each.
  - intros b. rewrite support_spread. intros (a & I & J)%in_flat_map. now apply (Each a).
  - intros h. rewrite !support_spread, !in_flat_map. intros (a & I & J). exists a. split; auto.
    destruct (Each a I) as (_ & -> & _). rewrite support_spread. apply in_flat_map. exists (only h).
    simpl. auto.
  - intros g. rewrite !expect_spread. apply expect_ext_on. intros a (_ & -> & _)%Each.
    apply expect_spread.
Qed.

(** * The limit *)

Lemma diagonal_tends (x : nat -> nat -> Q) y l :
  (forall k k' m m', (k <= k')%nat -> (m <= m')%nat -> x k m <= x k' m') ->
  (forall k, tends (x k) (y k)) -> tends y l -> tends (fun n => x n n) l.
Proof.
  intros Grows X Y ε E. assert (Half : 0 < (1 # 2) * ε) by lra.
  destruct (Y _ Half) as [k Near]. destruct (X k _ Half) as [m Close]. exists (k + m)%nat. intros n L.
  destruct (X n _ Half) as [far Far].
  generalize (Near k (le_n k)) (Near n ltac:(lia)) (Close n ltac:(lia)) (Far (far + n)%nat ltac:(lia))
    (Grows k n n n ltac:(lia) (le_n n)) (Grows n n n (far + n)%nat (le_n n) ltac:(lia)). lra.
Qed.

Lemma forallb_fewer {A} (ok : A -> bool) l m : incl l m -> forallb ok m = true -> forallb ok l = true.
Proof. rewrite !forallb_forall. auto. Qed.

Section Limit.
  Variables (c : course) (enter : program) (input : dist set).

  Let part m p s nu := survivors_in nu (eval m p (only s)).

  (** The course of the walk whose inner stars are unrolled m times. *)
  Definition course_within (m : nat) : course :=
    let shorten s e := Build_examined (as_listed e) (part m (course_body c) s (by_body e))
                                      (part m (course_exit c) s (by_exit e)) in
    Build_course (unrolled m (course_body c)) (unrolled m (course_exit c)) (course_memory c)
                 (course_keys c) (map_tree shorten (course_table c))
                 (survivors_in (course_start c) (input >>= eval m enter)).

  Lemma read_within m s : let d := course_within m in
    is_listed d s = is_listed c s /\ is_transient d s = is_transient c s /\
    steps_from d s = (if is_listed c s then part m (course_body c) s (steps_from c s) else []) /\
    exits_from d s = (if is_listed c s then part m (course_exit c) s (exits_from c s) else []).
  Proof.
    unfold is_listed, is_transient, steps_from, exits_from, read_off.
    cbn [course_within course_table]. rewrite look_up_map. now destruct (look_up _ s).
  Qed.

  Lemma fewer_within m s :
    incl (support (steps_from (course_within m) s)) (support (steps_from c s)) /\
    incl (support (exits_from (course_within m) s)) (support (exits_from c s)).
  Proof.
    destruct (read_within m s) as (_ & _ & -> & ->), (is_listed c s); split; easy ||
    apply survivors_inside.
  Qed.

  Lemma stops_within m : stops c = true -> stops (course_within m) = true.
  Proof.
    unfold stops. rewrite !forallb_forall. intros Stops s I%Stops.
    destruct (fewer_within m s) as [B X].
    destruct (steps_from c s); [apply incl_l_nil, map_eq_nil in B as ->; easy|].
    destruct (exits_from c s); [|easy]. apply incl_l_nil, map_eq_nil in X as ->. apply orb_true_r.
  Qed.

  Hypothesis closed : is_closed_course c.

  Lemma closed_within m : is_closed_course (course_within m).
  Proof.
    assert (Listed : forall s, is_listed (course_within m) s = is_listed c s) by apply read_within.
    assert (Transient : forall s, is_transient (course_within m) s = is_transient c s)
      by apply read_within.
    split; [|intros s; rewrite Listed; apply closed]. generalize (course_checked c closed).
    unfold check_course. rewrite !andb_true_iff. intros [[[Start Closed] Apart] Once]. repeat split.
    - apply forallb_forall. intros h I%survivors_inside. rewrite Listed.
      now apply (start_is_listed c closed).
    - rewrite forallb_forall in *. intros s [L T]%Closed%andb_prop.
      unfold is_closed_at, all_listed in *.
      apply andb_true_intro. rewrite Transient. split; [|destruct (is_transient c s); [easy|]];
        apply forallb_forall; intros h I%fewer_within; rewrite ?Listed, ?Transient;
        [apply (proj1 (forallb_forall _ _) L h I) | apply (proj1 (forallb_forall _ _) T h I)].
    - apply orb_true_iff. apply orb_prop in Apart as [|[D Longer]%andb_prop];
        auto using stops_within. right.
      apply andb_true_intro. split; [cbn [course_within course_exit]; now rewrite dup_unrolled|].
      rewrite forallb_forall in *. intros s I%Longer. revert I. apply forallb_fewer, fewer_within.
    - rewrite <- Once. f_equal. cbn [course_within course_table]. clear.
      induction (course_table c); simpl; auto.
  Qed.

  Hypothesis start_right : approximated (fun m => input >>= eval m enter) (course_start c).
  Hypothesis parts_right : forall s, is_listed c s = true ->
    approximated (fun m => eval m (course_body c) (only s)) (steps_from c s) /\
    approximated (fun m => eval m (course_exit c) (only s)) (exits_from c s).

  Let walk m := plain_walk m enter (course_body c) (course_exit c).

  Lemma describes_within m : describes (course_within m) (walk m) input.
  Proof.
    split; [apply closed_within | | apply start_right |].
    - intros s. destruct (read_within m s) as (-> & _ & -> & ->). intros L. rewrite L.
      destruct (parts_right s L) as [B X]. split; [now apply closed|].
      split; (split; [apply B || apply X|]); intros f Z; cbn [course_within course_body course_exit];
        rewrite eval_unrolled; [now apply B | now apply X].
    - intros n f Z. set (d := course_within m).
      etransitivity; [|apply (approximated_follows _ _ start_right m
        (fun b => expect (unroll n (eval O (course_body d)) b) (harvest (course_exit d) f)));
        now apply harvest_on_empty].
      rewrite !expect_bind. apply expect_ext. intros a. unfold walk, harvest.
      cbn [d course_within course_body course_exit]. now rewrite expect_plain_walk, !eval_unrolled.
  Qed.

  Lemma steps_tend s g l : (forall h, tends (fun m => g m h) (l h)) ->
    tends (fun m => expect (steps_from (course_within m) s) (g m)) (expect (steps_from c s) l) /\
    tends (fun m => expect (exits_from (course_within m) s) (g m)) (expect (exits_from c s) l).
  Proof.
    intros G. pose proof (fun m => read_within m s) as Read. destruct (is_listed c s) eqn:L.
    - destruct (parts_right s L) as [[_ _ B] [_ _ X]].
      split; [apply (attains_ext None _ _ _ _ (B g l G)) |
        apply (attains_ext None _ _ _ _ (X g l G))];
        try easy; intros m; destruct (Read m) as (_ & _ & S & E); now rewrite ?S, ?E.
    - split; apply (attains_ext None _ _ _ _ (attains_const None 0));
        try (intros m; destruct (Read m) as (_ & _ & S & E); now rewrite ?S, ?E);
        revert L; unfold is_listed, steps_from, exits_from, read_off; now destruct (look_up _ s).
  Qed.

  Lemma stages_tend unit w k : forall s,
    tends (fun m => stages_count (course_within m) unit k s) (stages_count c unit k s) /\
    tends (fun m => stages_sum (course_within m) unit w k s) (stages_sum c unit w k s).
  Proof.
    induction k as [|k IH]; intros s; [split; apply (attains_const None 0)|].
    cbn [stages_count stages_sum].
    split; apply (attains_plus None); apply (steps_tend s); intros h; try apply (attains_const None).
    - apply (IH (state_of c h)).
    - apply (attains_plus None); [|apply (attains_times None (lost c w h))];
        apply (IH (state_of c h)).
  Qed.

  Hypothesis input_is_dist : is_dist input.

  Lemma limit_accounts law : (forall n, law n ≡ input >>= eval n (walk n)) -> accounts c None law.
  Proof.
    intros Law. split.
    - intros unit w W Pos Solved. set (f := sum_over (fun h => unit (fst h) * w h)).
      eapply attains_ext; [|intros n; apply Law | reflexivity].
      apply (diagonal_tends (fun k m => expect (input >>= eval k (walk m)) f)
                            (fun k => sum_from c unit w (S k) (course_start c))).
      + intros k k' m m' K M. rewrite !expect_bind. apply expect_le; auto. intros a.
        now apply plain_walks_refine, sum_over_monotone.
      + intros k. eapply (attains_ext None);
          [|intros m; apply (expectation_is_sum _ unit w (describes_within m) W) | reflexivity].
        apply start_right. intros h.
        apply (attains_plus None); [|apply (attains_times None (lost c w h))];
          apply (stages_tend unit w (S k) (state_of c h)).
      + apply (outputs_at_sum c unit w closed None Solved).
    - intros Stops f. apply (attains_ext None _ _ _ _ (attains_const None 0)); [|easy]. intros n.
      rewrite <- (nothing_beyond_one _ _ _ f n (describes_within n)) by auto using stops_within.
      unfold beyond_one. now rewrite !(Law n _).
  Qed.
End Limit.

Lemma nested_course_sound hint p input m listing depth c : is_dist input ->
  nested_course hint p input m listing depth = Some c ->
  accounts c depth (fun n => input >>= eval n p) /\ course_memory c = m.
Proof.
  intros D. unfold nested_course. destruct (parts_of _ _) as [[[enter body] exit]|] eqn:W; [|easy].
  apply parts_of_sound in W as (_ & _ & _ & Through).
  assert (Law : forall n, input >>= eval n p ≡ input >>= eval n (plain_walk n enter body exit)).
  { intros n. apply bind_same; [easy|]. intros a f. now rewrite Through, expect_plain_walk. }
  destruct depth as [n|].
  - intros [Right M]%course_of_sound; [|apply D]. split; auto.
    destruct (described_accounts c _ input (Some n) Right D) as [Sums Single].
    split; intros; cbn [attains] in *; unfold beyond_one in *; rewrite !(Law n _); auto.
  - intros (Closed & [= <- <- <-] & Start & Parts)%build_course_sound. split; auto.
    apply (limit_accounts c enter input); eauto using results_approximated.
    intros s [B X]%Parts. eauto using result_approximated.
Qed.
