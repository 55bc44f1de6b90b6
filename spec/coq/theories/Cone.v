(** The rule for programs with one packet in flight: each history is likelier under the upper one.

    The listed states give each node a [worth] for each word. The generators show, by algebra alone,
    that the lower start is worth no more than the upper one. The ranks show that a node's worth is
    the chance that it spells the word, and that it never spells two words. *)

From Coq Require Import Qabs NArith Lia.
From ProbNetKAT Require Export OneLive Contraction Simulation.

(** A sparse vector is a [dist nat] whose weights may be negative. *)
Record cone_state := { listed_node : node; live_rank : option N; reach : dist nat }.
Record generator := { terms : dist nat; mix_after : list (packet * dist nat) }.
Record cone :=
  { cone_states : list cone_state; generators : list generator; start_mixes : list (dist nat) }.

Fixpoint locate (s : node) (l : list cone_state) : option (nat * cone_state) :=
  match l with
  | [] => None
  | e :: l =>
      if equal (listed_node e) s then Some (O, e)
      else do found <- locate s l; Some (S (fst found), snd found)
  end.

Lemma locate_some s l : forall i e, locate s l = Some (i, e) ->
  nth_error l i = Some e /\ listed_node e = s.
Proof.
  induction l as [|x l IH]; [easy|]. intros i e. cbn [locate].
  destruct (equal_spec (listed_node x) s); [now intros [= <- <-]|].
  destruct (locate s l) as [[j y]|]; intros [= <- <-]. now apply IH.
Qed.

Section Cone.
  Variables (table : nat -> place_kind) (fields : list field) (hint : hints) (claim : cone).
  Let states := cone_states claim.
  Notation spell := (spell table fields).

  (** * The checker *)

  Definition in_cone (s : node) : bool := accepted (locate s states).
  Definition is_live (s : node) : bool :=
    accepted (do found <- locate s states; live_rank (snd found)).

  Definition level (t : option node) : N :=
    match (do s <- t; do found <- locate s states; live_rank (snd found)) with
    | Some r => N.succ r
    | None => 0%N
    end.

  Definition is_silent (s : node) : bool := negb (accepted (spell s) || equal s done).
  Definition claimed_reach (s : node) : dist nat :=
    or_nothing (do found <- locate s states; Some (reach (snd found))).

  (** A node as a sum of live states whose step is not silent. *)
  Definition vector (t : option node) : dist nat :=
    or_nothing (do s <- t; do found <- locate s states;
                if is_live s
                then Some (if is_silent s then reach (snd found) else ret (fst found))
                else None).

  Definition check_silent (s : node) (law : dist (list node)) : bool :=
    forallb (fun '(ts, r) => exceeds 0 r && forallb in_cone ts
                             && Nat.leb (length (filter is_live ts)) (if is_live s then 1 else 0)) law
    && Qeq_bool (total law) 1
    && (negb (is_live s)
      || existsb (fun ts => N.ltb (level (survivor is_live ts)) (level (Some s))) (support law))
    && is_same (claimed_reach s) (law >>= fun ts => vector (survivor is_live ts)).

  Definition check_state (s : node) : bool :=
    match spell s with
    | Some (_, t) => in_cone t && (is_live s || negb (is_live t))
    | None => if equal s done then is_live s else
              match outcomes table hint s with Some law => check_silent s law | None => false end
    end.

  Definition generator_at (k : nat) : option generator := nth_error (generators claim) k.

  (** [sum] is, state by state, at most this mix of the generators. *)
  Definition covered_by (sum mix : dist nat) : bool :=
    let mixed := spread mix (fun k => or_nothing (option_map terms (generator_at k))) in
    forallb (fun '(k, r) => Qle_bool 0 r && accepted (generator_at k)) mix &&
    forallb (fun e => Qle_bool (snd e) 0) (collect (sum ++ scale (-1) mixed)).

  Definition node_at (i : nat) : option node := option_map listed_node (nth_error states i).
  Definition spelt_at (i : nat) : option (packet * node) := do s <- node_at i; spell s.

  Definition after_letter (x : packet) (sum : dist nat) : dist nat :=
    spread sum (fun i => match spelt_at i with
                         | Some (y, t) => if equal y x then vector (Some t) else []
                         | None => []
                         end).

  Definition mix_for (x : packet) (g : generator) : dist nat :=
    or_nothing (option_map snd (find (fun e => equal (fst e) x) (rev (mix_after g)))).

  Definition letters_of (sum : dist nat) : finset packet :=
    let letter i := match spelt_at i with Some (x, _) => [x] | None => [] end in
    of_list (flat_map letter (support sum)).

  Definition check_generator (g : generator) : bool :=
    forallb (fun '(i, r) => accepted (spelt_at i) ||
                            match node_at i with
                            | Some s => equal s done && exceeds r 0
                            | None => false
                            end) (terms g)
    && forallb (fun x => covered_by (after_letter x (terms g)) (mix_for x g))
               (members (letters_of (terms g))).

  Definition check_listing : bool :=
    distinct (map listed_node states) && forallb (fun e => check_state (listed_node e)) states
    && forallb check_generator (generators claim).

  (** Checks a pair of starts, and says whether the lower one is live. *)
  Definition check_start (lower upper : node) (mix : dist nat) : option bool :=
    if in_cone lower && in_cone upper
      && covered_by (vector (Some lower) ++ scale (-1) (vector (Some upper))) mix
    then Some (is_live lower) else None.

  (** * The worth of a node *)

  Fixpoint worth_at (w : word) (i : nat) : Q :=
    match w with
    | [] => match node_at i with Some s => indicator (equal s done) | None => 0 end
    | x :: w =>
        match spelt_at i with
        | Some (y, t) => if equal y x then expect (vector (Some t)) (worth_at w) else 0
        | None => 0
        end
    end.

  Definition worth (w : word) (t : option node) : Q := expect (vector t) (worth_at w).

  Hypothesis table_ok : well_made table.
  Hypothesis listing_ok : check_listing = true.

  Lemma listed_in s : in_cone s = true <-> In s (map listed_node states).
  Proof.
    unfold in_cone. induction states as [|e l IH]; [easy|]. cbn [locate map In]. rewrite <- IH.
    destruct (equal_spec (listed_node e) s), (locate s l); simpl; tauto.
  Qed.

  Lemma state_checked s : in_cone s = true -> check_state s = true.
  Proof.
    apply andb_prop in listing_ok as [[_ All]%andb_prop _]. rewrite forallb_forall in All.
    intros (e & <- & I)%listed_in%in_map_iff. auto.
  Qed.

  Lemma worth_dead w s : is_live s = false -> worth w (Some s) == 0.
  Proof. unfold worth, vector. intros ->. now destruct (locate s states). Qed.

  Lemma worth_silent w s : is_live s = true -> is_silent s = true ->
    worth w (Some s) == expect (claimed_reach s) (worth_at w).
  Proof. unfold worth, vector, claimed_reach. intros -> ->. now destruct (locate s states). Qed.

  Lemma worth_speaking w s : is_live s = true -> is_silent s = false -> worth w (Some s) ==
    match w, spell s with
    | [], _ => indicator (equal s done)
    | x :: w, Some (y, t) => if equal y x then worth w (Some t) else 0
    | _, None => 0
    end.
  Proof.
    intros L S. unfold worth at 1, vector. rewrite L, S. unfold is_live in L.
    destruct (locate s states) as [[i e]|] eqn:F; [|easy]. apply locate_some in F as [I E].
    cbn [or_nothing fst]. rewrite expect_ret.
    destruct w; cbn [worth_at]; unfold spelt_at, node_at; rewrite I; cbn [option_map]; now rewrite E.
  Qed.

  Record silent_step (s : node) (law : dist (list node)) : Prop := {
    step_law : outcomes table hint s = Some law;
    step_dist : is_dist law;
    step_listed : forall ts t, In ts (support law) -> In t ts -> in_cone t = true;
    step_live : forall ts, In ts (support law) ->
      (length (filter is_live ts) <= if is_live s then 1 else 0)%nat;
    step_descends : is_live s = true ->
      exists ts r, In (ts, r) law /\ 0 < r /\ (level (survivor is_live ts) < level (Some s))%N;
    step_reach : claimed_reach s ≡ law >>= fun ts => vector (survivor is_live ts)
  }.

  Lemma silent_checked s : in_cone s = true -> is_silent s = true -> exists law, silent_step s law.
  Proof.
    intros C%state_checked. unfold check_state, is_silent in *.
    destruct (spell s), (equal s done); try easy.
    destruct (outcomes _ _ _) as [law|] eqn:O; [|easy]. intros _. exists law.
    unfold check_silent in C.
    rewrite !andb_true_iff, forallb_forall, Qeq_bool_iff, is_same_iff in C.
    destruct C as [[[All T] Down] R].
    assert (Each : forall ts r, In (ts, r) law -> 0 < r /\ (forall t, In t ts -> in_cone t = true) /\
                     (length (filter is_live ts) <= if is_live s then 1 else 0)%nat).
    { intros ts r I%All. now rewrite !andb_true_iff, exceeds_iff, forallb_forall, Nat.leb_le in I. }
    split; auto.
    - split; auto. apply Forall_forall. intros [ts r] [P _]%Each. simpl. lra.
    - intros ts t ([us r] & <- & I%Each)%in_map_iff. now apply I.
    - now intros ts ([us r] & <- & I%Each)%in_map_iff.
    - intros L. rewrite L in Down.
      apply existsb_exists in Down as (ts & ([us r] & <- & I)%in_map_iff & D%N.ltb_lt).
      exists us, r. now destruct (Each _ _ I).
  Qed.

  (** * Dead nodes spell nothing *)

  Lemma spelling_is_live s w : spells table fields s w -> in_cone s = true -> is_live s = true.
  Proof.
    induction 1 as [|s x t w L _ IH|s t w L M _ IH]; intros I; pose proof (state_checked _ I) as C;
      unfold check_state in C.
    - now rewrite (spell_done _ _ table_ok), equal_refl in C.
    - rewrite L in C. apply andb_prop in C as [T%IH C]. now rewrite T, orb_false_r in C.
    - rewrite L in C. destruct (equal s done) eqn:D; auto.
      destruct (silent_checked s I) as [law S]; [unfold is_silent; now rewrite L, D|].
      destruct (move_is_outcome _ _ _ _ _ (step_law _ _ S) M) as (ts & TS & T).
      pose proof (step_live _ _ S ts TS) as Few. destruct (is_live s); auto.
      apply Nat.le_0_r, length_zero_iff_nil in Few. rewrite <- (none_live _ _ _ Few T).
      eauto using step_listed.
  Qed.

  Lemma dead_is_dead s : in_cone s = true -> is_live s = false -> is_dead table s.
  Proof.
    destruct s as [start h].
    intros I D rest R z C%(output_is_spelt _ fields table_ok _ _ R)%spelling_is_live; auto.
    simpl in C. congruence.
  Qed.

  (** * The worth is the chance *)

  Definition says (w : word) (b : set) : bool :=
    existsb (fun z => equal (word_of fields z) w) (members b).

  (** The event that both words are spelt. They may be the same. *)
  Definition both_said (v w : word) (b : set) : Q := indicator (says v b && says w b).

  Lemma says_iff w b : says w b = true <-> exists z, mem z b = true /\ word_of fields z = w.
  Proof.
    unfold says. rewrite existsb_exists. setoid_rewrite mem_iff. now setoid_rewrite equal_iff.
  Qed.

  Lemma both_said_monotone v w : monotone (both_said v w).
  Proof.
    apply indicator_monotone. intros a b I. rewrite !andb_true_iff, !says_iff.
    intros [(x & X%I & V) (y & Y%I & W)].
    eauto 6.
  Qed.

  Definition starts_with (x : packet) (w : word) : bool :=
    match w with y :: _ => equal x y | [] => false end.

  Lemma says_extend w ws o h :
    says w (along ws ⟨with_older [o] h⟩) =
    starts_with (erase fields o) w && says (tl w) (along ws ⟨h⟩).
  Proof.
    apply eq_true_iff_eq. rewrite andb_true_iff, !says_iff. setoid_rewrite mem_along_single.
    setoid_rewrite follow_extend. split.
    - intros (z & (u & U & F) & <-). destruct (follow u h) as [y|] eqn:Y; inversion F.
      rewrite word_extend.
      split; [apply equal_refl | eauto].
    - destruct w as [|x w]; [easy|]. intros (<-%equal_iff & y & (u & U & F) & W).
      exists (with_older [o] y).
      rewrite word_extend, W. split; auto. exists u. now rewrite F.
  Qed.

  (** The chance that [t] spells [v] and [w] is [x], up to δ. *)
  Definition close_to (v w : word) (t : option node) (x δ : Q) : Prop :=
    - δ <= x /\ bounds table (both_said v w) t (x - δ) (x + δ).

  Definition expected (v w : word) (t : option node) : Q := indicator (equal v w) * worth v t.

  Lemma close_weaken v w t x y δ ε : x == y -> δ <= ε -> close_to v w t x δ -> close_to v w t y ε.
  Proof.
    intros E Le [P B]. split; [lra|]. destruct t; simpl in *; [|lra]. intros rest R.
    eapply between_weaken, (B rest R); [easy | lra ..].
  Qed.

  Lemma close_dead v w s : in_cone s = true -> is_live s = false ->
    close_to v w (Some s) (expected v w (Some s)) 0.
  Proof.
    intros I D. apply (close_weaken _ _ _ 0 _ 0);
      [unfold expected; rewrite worth_dead by easy; ring | easy |].
    split; [easy|]. intros rest R. apply between_mute; [easy | | easy]. intros h ->%mem_single.
    now apply dead_is_dead.
  Qed.

  Lemma equal_cons (x y : packet) (v w : word) : equal (x :: v) (y :: w) = equal x y && equal v w.
  Proof.
    apply eq_true_iff_eq. rewrite andb_true_iff, !equal_iff.
    split; [now inversion 1 | now intros [-> ->]].
  Qed.

  (** What a node that spells [x] first is worth, in terms of the node after it. *)
  Lemma expected_after v w s x t : is_live s = true -> spell s = Some (x, t) ->
    expected v w (Some s) ==
      indicator (starts_with x v && starts_with x w) * expected (tl v) (tl w) (Some t).
  Proof.
    intros L S. unfold expected. rewrite worth_speaking, S by (unfold is_silent; now rewrite ?S).
    destruct v as [|y v]; cbn [starts_with tl andb].
    - destruct (equal_spec s done) as [->|];
        [now rewrite (spell_done _ _ table_ok) in S | simpl; ring].
    - destruct (equal_spec x y) as [<-|]; [|simpl; ring]. destruct w as [|z w]; [simpl; ring|].
      rewrite equal_cons. cbn [starts_with tl andb]. destruct (equal x z); cbn [andb indicator]; ring.
  Qed.

  Lemma close_speaking v w s : in_cone s = true -> is_live s = true -> is_silent s = false ->
    (v <> [] -> forall t, in_cone t = true ->
      close_to (tl v) (tl w) (Some t) (expected (tl v) (tl w) (Some t)) 0) ->
    close_to v w (Some s) (expected v w (Some s)) 0.
  Proof.
    intros I L Speaks IH. pose proof (state_checked _ I) as C. unfold check_state in C.
    destruct (spell s) as [[x t]|] eqn:S.
    2: { assert (s = done) as -> by (unfold is_silent in Speaks; rewrite S in Speaks;
           now apply equal_iff, negb_false_iff).
         split.
         - unfold expected. rewrite worth_speaking, S by easy. now destruct (equal v w), v.
         - intros rest U%remains_unfolds. unfold unfolds in U. simpl in U.
           now rewrite (proj1 table_ok) in U. }
    apply andb_prop in C as [T _].
    apply (close_weaken _ _ _ _ _ 0 0 (Qeq_sym _ _ (expected_after v w s x t L S))); [easy|].
    set (first := starts_with x v && starts_with x w).
    assert (Rest : first = true ->
      close_to (tl v) (tl w) (Some t) (expected (tl v) (tl w) (Some t)) 0).
    { intros F. apply IH; auto. now intros ->. }
    split; [destruct first; simpl indicator; [destruct Rest|]; auto; lra|].
    destruct s as [start h]. intros rest R. destruct h as [pk|o h _] using history_induction.
    - apply remains_unfolds in R. unfold Automaton.spell, unfolds in *.
      cbn [fst snd peel rev] in S, R.
      destruct (table start); try easy. injection S as <- <-.
      apply (between_alike _ (both_said_monotone v w) _ _ _ _ _ R).
      pose proof (spelling_is_live _ _ (spells_done _ _) T) as Done.
      eapply between_const; [intros n; apply expect_ret|]. unfold expected.
      rewrite worth_speaking, (spell_done _ _ table_ok)
        by (unfold is_silent; now rewrite ?equal_refl, ?orb_true_r).
      unfold both_said, says, first. cbn [snd members add insert empty existsb]. rewrite !orb_false_r.
      change (word_of fields (pk, [])) with [erase fields pk]. generalize (erase fields pk). intros y.
      destruct v as [|a v], w as [|b w]; rewrite ?equal_cons; cbn [starts_with tl];
        try destruct (equal y a); try destruct (equal y b); try destruct v; try destruct w; try easy.
      all: cbn [andb indicator]; try change (equal [] (_ :: _)) with false; cbn [andb indicator]; lra.
    - rewrite spell_extend in S. injection S as <- <-. cbn [snd].
      assert (E : forall n, chance (both_said v w) rest ⟨with_older [o] h⟩ n ==
                            indicator first * chance (both_said (tl v) (tl w)) rest ⟨h⟩ n).
      { intros n. unfold chance. rewrite !eval_draws, <- expect_times. apply expect_ext. intros ws.
        unfold both_said, first. rewrite !says_extend.
        now destruct (starts_with _ v), (starts_with _ w), (says (tl v) _), (says (tl w) _). }
      destruct first; simpl indicator in *.
      + eapply between_weaken, (proj2 (Rest eq_refl) rest R);
          [intros n; rewrite E; simpl; ring | lra ..].
      + apply (between_const _ 0); [intros n; rewrite E; ring | lra].
  Qed.

  Definition listing : list (option node) := None :: map Some (map listed_node states).

  Lemma close_silent v w s : in_cone s = true -> is_live s = true -> is_silent s = true ->
    exists next, averages listing level (fun t => close_to v w t (expected v w t)) (Some s) next.
  Proof.
    intros I L Silent. destruct (silent_checked s I Silent) as [law [O D Listed Few Down Reach]].
    exists (relabel (survivor is_live) law). split; [now apply relabel_is_dist|].
    rewrite support_relabel. repeat apply conj.
    - intros t (ts & <- & TS)%in_map_iff. unfold survivor.
      destruct (filter is_live ts) as [|u l] eqn:F; [now left|].
      right. apply (in_map Some), listed_in, (Listed ts); auto. apply (filter_In is_live). rewrite F.
      now left.
    - destruct (Down L) as (ts & r & J & R). exists (survivor is_live ts), r. split; auto.
      apply (in_map (fun '(a, p) => (survivor is_live a, p)) law (ts, r) J).
    - intros error Each. set (x ts := expected v w (survivor is_live ts)).
      set (δ ts := error (survivor is_live ts)).
      apply (close_weaken _ _ _ (expect law x) _ (expect law δ)).
      { unfold x, expected. now rewrite expect_times, worth_silent, (Reach _), expect_bind. }
      { rewrite expect_relabel. apply Qle_refl. }
      split.
      + enough (expect law (fun _ => 0) <= expect law (fun ts => x ts + δ ts)) as P
          by (rewrite expect_plus, expect_total in P; lra).
        apply expect_le_on; [apply D|]. intros ts [P _]%(in_map (survivor is_live))%Each. unfold x, δ.
        lra.
      + intros rest R. eapply between_weaken; [reflexivity | rewrite <- expect_minus; apply Qle_refl
                                               | rewrite <- expect_plus; apply Qle_refl |].
        apply (step_bounds table hint is_live _ (both_said_monotone v w) (Qeq_refl _) s); auto.
        * intros E. unfold is_silent, Automaton.spell in Silent. rewrite E in Silent.
          now destruct (peel _) as [[]|].
        * intros ts TS. repeat apply conj; [eauto using dead_is_dead | rewrite L in Few; auto |].
          now apply Each, in_map.
  Qed.

  Lemma close_at_all v w t x : exists δ, close_to v w t x δ.
  Proof.
    exists (Qabs x + 1). assert (- Qabs x <= x <= Qabs x) by apply Qabs_Qle_condition, Qle_refl.
    split; [lra|]. destruct t as [t|]; [|cbn [bounds]; lra]. intros rest _.
    assert (B : forall n, 0 <= chance (both_said v w) rest ⟨snd t⟩ n <= 1).
    { intros n. split; [apply prob_nonnegative, lawful_eval|].
      rewrite <- (expect_const (eval n rest ⟨snd t⟩) 1) by apply lawful_eval.
      apply expect_le; [apply lawful_eval | intros; apply indicator_bounds]. }
    split; [intros n | intros ε E; exists O; intros n _]; specialize (B n); lra.
  Qed.

  Lemma at_most_by_every_margin x y : (forall ε, 0 < ε -> x <= y + ε) -> x <= y.
  Proof. intros H. apply Qnot_lt_le. intros L. specialize (H ((1 # 2) * (x - y))). lra. Qed.

  Lemma close_exactly v w s x : (forall ε, 0 < ε -> close_to v w (Some s) x ε) ->
    close_to v w (Some s) x 0.
  Proof.
    intros C. split; [apply at_most_by_every_margin; intros ε [P _]%C; lra|]. intros rest R. split.
    - intros n. apply at_most_by_every_margin. intros ε [_ B]%C. generalize (proj1 (B rest R) n). lra.
    - intros ε E. assert (Half : 0 < (1 # 2) * ε) by lra.
      destruct (proj2 (proj2 (C _ Half) rest R) _ Half) as [N H].
      exists N. intros n L%H. lra.
  Qed.

  Lemma worth_is_chance v : forall w s, in_cone s = true ->
    close_to v w (Some s) (expected v w (Some s)) 0.
  Proof.
    induction v as [v IH] using (well_founded_ind (Wf_nat.well_founded_ltof _ (@length packet))).
    intros w s I. apply close_exactly. intros ε E.
    apply (errors_vanish listing level (fun t => close_to v w t (expected v w t)));
      auto using close_at_all.
    - intros t δ η. now apply close_weaken.
    - intros t [<-|(u & <- & U%listed_in)%in_map_iff].
      { left. unfold close_to, expected, worth. simpl. lra. }
      destruct (is_live u) eqn:L; [destruct (is_silent u) eqn:S|];
        auto using close_dead, close_silent.
      left. apply close_speaking; auto. intros N. apply IH. destruct v; [easy | apply le_n].
    - right. now apply in_map, listed_in.
  Qed.

  (** * The generators *)

  Lemma spelt_is_listed i x t : spelt_at i = Some (x, t) -> in_cone t = true.
  Proof.
    unfold spelt_at, node_at. destruct (nth_error states i) as [e|] eqn:I; [|easy]. cbn [option_map].
    intros S.
    apply nth_error_In, (in_map listed_node), listed_in, state_checked in I. unfold check_state in I.
    rewrite S in I. now apply andb_prop in I.
  Qed.

  Lemma worth_at_nonnegative w i : 0 <= worth_at w i.
  Proof.
    destruct w as [|x w]; cbn [worth_at]; [destruct (node_at i); [apply indicator_bounds | easy]|].
    destruct (spelt_at i) as [[y t]|] eqn:S; [|easy]. destruct (equal y x); [|easy].
    destruct (worth_is_chance w w t (spelt_is_listed _ _ _ S)) as [P _]. unfold expected, worth in P.
    rewrite equal_refl in P. simpl indicator in P. lra.
  Qed.

  Lemma terms_nonpositive {A} (mu : dist A) f : (forall a r, In (a, r) mu -> r * f a <= 0) ->
    expect mu f <= 0.
  Proof.
    induction mu as [|[a r] mu IH]; simpl; intros All; [easy|].
    assert (r * f a <= 0) by auto. assert (expect mu f <= 0) by auto. lra.
  Qed.

  Lemma covered_sound w sum mix :
    (forall g, In g (generators claim) -> expect (terms g) (worth_at w) <= 0) ->
    covered_by sum mix = true -> expect sum (worth_at w) <= 0.
  Proof.
    unfold covered_by. rewrite andb_true_iff, !forallb_forall. intros All [Mix Rest].
    set (m := spread mix _) in Rest. assert (expect m (worth_at w) <= 0).
    { unfold m. rewrite expect_spread. apply terms_nonpositive.
      intros k r [R%Qle_bool_iff _]%Mix%andb_prop.
      destruct (generator_at k) eqn:G; simpl; [apply nth_error_In, All in G; nra | lra]. }
    enough (expect (collect (sum ++ scale (-1) m)) (worth_at w) <= 0) as E
      by (rewrite expect_collect, expect_app, expect_scale in E; lra).
    apply terms_nonpositive. intros i r R%Rest%Qle_bool_iff. generalize (worth_at_nonnegative w i).
    simpl in R. nra.
  Qed.

  Lemma generators_sound w : forall g, In g (generators claim) -> expect (terms g) (worth_at w) <= 0.
  Proof.
    pose proof (proj2 (andb_prop _ _ listing_ok)) as All. rewrite forallb_forall in All.
    induction w as [|x w IH]; intros g [Terms Letters]%All%andb_prop;
      rewrite forallb_forall in Terms, Letters.
    - apply terms_nonpositive. intros i r T%Terms. unfold spelt_at in T. cbn [worth_at].
      destruct (node_at i) as [s|]; [|lra].
      destruct (equal_spec s done); simpl indicator; [subst s|lra].
      rewrite (spell_done _ _ table_ok) in T. apply exceeds_iff in T. lra.
    - destruct (mem x (letters_of (terms g))) eqn:M.
      + apply mem_iff, Letters, (covered_sound w _ _ IH) in M. unfold after_letter in M.
        rewrite expect_spread in M.
        erewrite expect_ext; [apply M|]. intros i. cbn [worth_at].
        destruct (spelt_at i) as [[y t]|]; [now destruct (equal y x) | easy].
      + apply terms_nonpositive. intros i r I%(in_map fst). cbn [worth_at].
        destruct (spelt_at i) as [[y t]|] eqn:S; [|lra]. destruct (equal_spec y x) as [->|]; [|lra].
        apply not_true_iff_false in M. destruct M. apply in_of_list, in_flat_map. exists i. rewrite S.
        simpl. auto.
  Qed.

  Lemma start_worth lower upper mix live : check_start lower upper mix = Some live ->
    in_cone lower = true /\ in_cone upper = true /\ is_live lower = live /\
    forall w, worth w (Some lower) <= worth w (Some upper).
  Proof.
    unfold check_start. destruct (_ && _) eqn:C; intros [= <-].
    apply andb_prop in C as [[L U]%andb_prop C].
    repeat split; auto. intros w. apply (covered_sound w _ _ (generators_sound w)) in C.
    rewrite expect_app, expect_scale in C. unfold worth. lra.
  Qed.
End Cone.
