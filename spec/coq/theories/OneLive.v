(** With one live packet in flight, the chance of an event is linear in the chances at the nodes
    that a silent step leads to. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Automaton Checker.

(** * Bounds on a supremum *)

Definition sup_between (x : nat -> Q) (lo hi : Q) : Prop := (forall n, x n <= hi) /\ reaches x lo.

Lemma between_weaken x y lo hi lo' hi' : (forall n, y n == x n) -> lo' <= lo -> hi <= hi' ->
  sup_between x lo hi -> sup_between y lo' hi'.
Proof.
  intros E L H [Up R]. split; [intros n; generalize (E n) (Up n); lra|].
  eapply reaches_le, R. intros n. rewrite E. lra.
Qed.

Lemma between_ext x y lo hi : (forall n, y n == x n) -> sup_between x lo hi -> sup_between y lo hi.
Proof. intros E. apply between_weaken; auto using Qle_refl. Qed.

Lemma between_const x c lo hi : (forall n, x n == c) -> lo <= c <= hi -> sup_between x lo hi.
Proof. intros E B. split; [|exists O]; intros; rewrite E; lra. Qed.

Lemma between_expect {A} (mu : dist A) x lo hi : nonnegative mu ->
  (forall a, In a (support mu) -> sup_between (fun n => x n a) (lo a) (hi a)) ->
  sup_between (fun n => expect mu (x n)) (expect mu lo) (expect mu hi).
Proof.
  intros N B. split; [intros n; apply expect_le_on | apply reaches_expect]; auto; intros; now apply B.
Qed.

(** * The chance of a query *)

Definition chance (f : set -> Q) (p : program) (a : set) (n : nat) : Q := expect (eval n p a) f.

Definition mute (p : program) (h : history) : Prop := forall z, ~ can p h z.

Lemma chance_seq f p q a n : chance f (Seq p q) a n == expect (eval n p a) (fun b => chance f q b n).
Proof. apply expect_bind. Qed.

Lemma chance_without_mute f p a b n : (forall h, mem h b = true -> mute p h) ->
  chance f p (a ∪ b) n == chance f p a n.
Proof.
  intros Mute. unfold chance. rewrite !eval_draws. apply expect_ext_on. intros ws I.
  enough (along ws (a ∪ b) = along ws a) as -> by easy. apply same_members. intros z.
  rewrite along_union, mem_either. split; auto. intros [|(w & h & W & M & F)%mem_along]; auto.
  destruct (Mute h M z). exists w. eauto using draws_takes.
Qed.

Lemma chance_of_mute f p a n : (forall h, mem h a = true -> mute p h) -> chance f p a n == f ∅.
Proof.
  intros Mute. rewrite <- (expect_const (eval n p a) (f ∅)) by apply lawful_eval.
  apply eval_on_possible.
  intros b Can. replace b with (∅ : set); [easy|]. apply same_members. intros z. split; [easy|].
  now intros (h & M & C%(Mute h M))%Can.
Qed.

Lemma chance_of_one_branch f p q rest h n : mute (Seq q rest) h ->
  chance f (Seq (Par p q) rest) ⟨h⟩ n == chance f (Seq p rest) ⟨h⟩ n /\
  chance f (Seq (Par q p) rest) ⟨h⟩ n == chance f (Seq p rest) ⟨h⟩ n.
Proof.
  intros Mute. assert (Drop : forall g b, (forall c, g c == chance f rest (b ∪ c) n) ->
    expect (eval n q ⟨h⟩) g == chance f rest b n).
  { intros g b G. rewrite <- (expect_const (eval n q ⟨h⟩) (chance f rest b n)) by apply lawful_eval.
    apply eval_on_possible. intros c Can. rewrite G. apply chance_without_mute.
    intros y (x & ->%mem_single & C)%Can z Z. apply (Mute z), can_seq. eauto. }
  rewrite !chance_seq. cbn [eval]. unfold par. rewrite !expect_unite. split.
  - apply expect_ext. intros b. now apply Drop.
  - rewrite <- (expect_const (eval n q ⟨h⟩) (expect (eval n p ⟨h⟩) (fun b => chance f rest b n)))
      by apply lawful_eval.
    apply eval_on_possible. intros c Can. apply expect_ext. intros b.
    replace (c ∪ b) with (b ∪ c) by sets.
    apply chance_without_mute. intros y (x & ->%mem_single & C)%Can z Z. apply (Mute z), can_seq.
    eauto.
Qed.

Section Query.
  Variable f : set -> Q.
  Hypothesis f_monotone : monotone f.

  Lemma between_alike p q a lo hi : alike p q -> sup_between (chance f q a) lo hi ->
    sup_between (chance f p a) lo hi.
  Proof.
    intros [PQ QP] [Up R]. split.
    - intros m. destruct (PQ m) as [n N]. eapply Qle_trans; [now apply N | apply Up].
    - intros ε [m M]%R. destruct (QP m) as [k K]. exists k. intros n L.
      generalize (M m (le_n m)) (K a f f_monotone) (refines_eval k n p L a f f_monotone).
      unfold chance. lra.
  Qed.

  (** A part whose limit is known can be replaced by that limit. *)
  Lemma between_after_limit p rest a mu lo hi : is_limit (fun n => eval n p a) mu ->
    sup_between (fun n => expect mu (fun b => chance f rest b n)) lo hi ->
      sup_between (chance f (Seq p rest) a) lo hi.
  Proof.
    intros [D L] [Up R].
    specialize (fun k => L _ (lawful_monotone _ f (lawful_eval k rest) f_monotone)).
    apply (between_ext _ _ _ _ (chance_seq f p rest a)). split.
    - intros n. eapply Qle_trans; [apply L | apply Up].
    - intros ε E. destruct (R ((1 # 2) * ε)) as [k K]; [lra|].
      destruct (proj2 (L k) ((1 # 2) * ε)) as [j J]; [lra|]. exists (k + j)%nat. intros n Le.
      assert (expect (eval n p a) (fun b => chance f rest b k) <= expect (eval n p a) (fun b =>
        chance f rest b n)).
      { apply expect_le; [apply lawful_eval|]. intros b. apply refines_eval; auto. lia. }
      generalize (K k (le_n k)) (J n ltac:(lia)). unfold chance in *. lra.
  Qed.
End Query.

(** * A silent step *)

Section Step.
  Variables (table : nat -> place_kind) (hint : hints).

  (** The chance of each list of nodes that a silent step can leave in flight. *)
  Definition outcomes (s : node) : option (dist (list node)) :=
    match table (fst s) with
    | Block p next =>
        option_map (relabel (fun b => map (pair next) (members b))) (certify None None hint p ⟨snd s⟩)
    | Branch places => Some (ret (map (fun to => (to, snd s)) places))
    | Coin places => Some (relabel (fun to => [(to, snd s)]) places)
    | _ => Some (ret [])
    end.

  Lemma certify_whole p a mu : certify None None hint p a = Some mu ->
    is_limit (fun n => eval n p a) mu.
  Proof. intros C%certify_limit. eapply is_limit_same, C. intros n. apply push_clip_none. Qed.

  Lemma move_is_outcome s t law : outcomes s = Some law -> moves_to table s t ->
    exists ts, In ts (support law) /\ In t ts.
  Proof.
    unfold outcomes, moves_to. destruct t as [to y], (table (fst s)); try easy; cbn [fst snd].
    - destruct (certify _ _ _ _ _) as [mu|] eqn:C; intros [= <-] [-> [n P]%can_iff_positive].
      apply certify_whole in C as [D L].
      destruct (positive_outcome mu (fun b => indicator (mem y b))) as (b & I & B).
      + apply D.
      + eapply Qlt_le_trans; [apply P | apply L, indicator_monotone, mem_up_closed].
      + exists (map (pair next) (members b)). rewrite support_relabel.
        split; [apply in_map_iff; eauto|].
        apply in_map, mem_iff. now destruct (mem y b).
    - intros [= <-] [I ->]. eexists. split; [now left | apply in_map_iff; eauto].
    - intros [= <-] [I ->]. exists [(to, snd s)]. rewrite support_relabel, in_map_iff. simpl. eauto.
  Qed.

  Variable live : node -> bool.
  Variable f : set -> Q.
  Hypothesis f_monotone : monotone f.
  Hypothesis f_empty : f ∅ == 0.

  Definition is_dead (t : node) : Prop :=
    forall rest, remains table (fst t) rest -> mute rest (snd t).

  (** The limit's chance from the node [t], or from no node, lies between [lo] and [hi]. *)
  Definition bounds (t : option node) (lo hi : Q) : Prop :=
    match t with
    | Some t => forall rest, remains table (fst t) rest -> sup_between (chance f rest ⟨snd t⟩) lo hi
    | None => lo <= 0 <= hi
    end.

  Definition survivor (ts : list node) : option node := hd_error (filter live ts).

  Definition one_live (ts : list node) (lo hi : Q) : Prop :=
    (forall t, In t ts -> live t = false -> is_dead t) /\ (length (filter live ts) <= 1)%nat /\
    bounds (survivor ts) lo hi.

  Lemma none_live t ts : filter live ts = [] -> In t ts -> live t = false.
  Proof.
    intros E I. apply not_true_iff_false. intros L. apply (in_nil (a := t)). rewrite <- E.
    now apply filter_In.
  Qed.

  Lemma between_mute p a lo hi : (forall h, mem h a = true -> mute p h) -> lo <= 0 <= hi ->
    sup_between (chance f p a) lo hi.
  Proof. intros M. apply between_const. intros n. now rewrite chance_of_mute. Qed.

  Lemma block_outcome next rest b lo hi : remains table next rest ->
    one_live (map (pair next) (members b)) lo hi -> sup_between (chance f rest b) lo hi.
  Proof.
    intros R (Dead & One & B). unfold survivor in B.
    assert (Each : forall h, mem h b = true ->
      In (next, h) (filter live (map (pair next) (members b))) \/ mute rest h).
    { intros h M%mem_iff%(in_map (pair next)). rewrite filter_In.
      destruct (live (next, h)) eqn:L; auto.
      right. now apply (Dead _ M L). }
    destruct (filter _ _) as [|t [|]] eqn:E; [| |simpl in One; lia].
    - apply between_mute; auto. now intros h [|]%Each.
    - assert (In t [t]) as I by now left. rewrite <- E in I.
      apply filter_In in I as [(h & <- & M%mem_iff)%in_map_iff _]. eapply between_ext, (B _ R).
      intros n. cbn [snd].
      rewrite <- (chance_without_mute f rest ⟨h⟩ (diff b ⟨h⟩)).
      + replace (⟨h⟩ ∪ diff b ⟨h⟩) with b; [easy|].
        assert (⟨h⟩ ⊆ b) as I by now intros x ->%mem_single.
        revert I. generalize ⟨h⟩. sets.
      + intros x. rewrite mem_diff, mem_add. intros [[[[= ->]|[]]|]%Each N]%andb_prop; auto.
        now rewrite equal_refl in N.
  Qed.

  Lemma branch_outcome rest h lo hi (l : list (program * nat)) :
    (forall e, In e l -> remains table (snd e) (Seq (fst e) rest)) ->
    one_live (map (fun to => (to, h)) (map snd l)) lo hi ->
    sup_between (chance f (Seq (par_all (map fst l)) rest) ⟨h⟩) lo hi.
  Proof.
    unfold one_live, survivor. induction l as [|[p to] l IH]; intros R (Dead & One & B).
    { apply between_mute; auto. now intros x _ z (y & (q & [] & _)%can_par_all & _)%can_seq. }
    cbn [map fst snd filter par_all fold_right] in *. fold (par_all (map fst l)).
    pose proof (R _ (or_introl eq_refl)) as First. destruct (live (to, h)) eqn:L.
    - eapply between_ext, (B _ First). intros n. apply chance_of_one_branch.
      destruct (filter _ _) eqn:E; [|simpl in One; lia].
      intros z (y & (q & (e & <- & I)%in_map_iff & C)%can_par_all & Z)%can_seq.
      assert (J : In (snd e, h) (map (fun to => (to, h)) (map snd l)))
        by (apply in_map_iff; eauto using in_map).
      apply (Dead _ (or_intror J) (none_live _ _ E J) _ (R _ (or_intror I)) z), can_seq. eauto.
    - eapply between_ext, IH; [|simpl in *; auto..]. intros n. apply chance_of_one_branch.
      now apply (Dead _ (or_introl eq_refl) L).
  Qed.

  Lemma step_bounds s law lo hi : table (fst s) <> Ending -> outcomes s = Some law ->
    (forall ts, In ts (support law) -> one_live ts (lo ts) (hi ts)) ->
    bounds (Some s) (expect law lo) (expect law hi).
  Proof.
    intros Silent O Each whole U%remains_unfolds. unfold outcomes, unfolds in *.
    destruct (table (fst s)); try easy.
    - destruct (certify _ _ _ _ _) as [mu|] eqn:C; [|easy]. injection O as <-.
      apply certify_whole in C.
      destruct U as (rest & A & R). apply (between_alike _ f_monotone _ _ _ _ _ A).
      apply (between_after_limit _ f_monotone _ _ _ _ _ _ C).
      eapply between_weaken; [reflexivity | rewrite expect_relabel; apply Qle_refl ..|].
      apply between_expect; [apply C|]. intros b I. apply (block_outcome _ _ _ _ _ R), Each.
      rewrite support_relabel. apply in_map_iff. eauto.
    - injection O as <-. destruct U as (l & rest & A & -> & R).
      apply (between_alike _ f_monotone _ _ _ _ _ A).
      eapply between_weaken; [reflexivity | rewrite expect_ret; apply Qle_refl ..|].
      apply branch_outcome, Each; simpl; auto.
    - injection O as <-. destruct U as (p & l & rest & A & -> & [Positive B] & R).
      apply (between_alike _ f_monotone _ _ _ _ _ A).
      eapply (between_weaken (fun n => expect l (fun e => chance f (Seq (fst e) rest) ⟨snd s⟩ n)));
        [|rewrite !expect_relabel; apply Qle_refl ..|].
      { intros n. rewrite chance_seq, B. apply expect_ext. intros e. now rewrite chance_seq. }
      apply between_expect; [now apply positive_nonnegative|]. intros e I.
      eapply between_ext, (branch_outcome rest (snd s) _ _ [e]).
      + intros n. symmetry. apply chance_of_one_branch.
        now intros z (y & (q & [] & _)%(can_par_all []) & _)%can_seq.
      + intros x [<-|[]]. auto.
      + apply Each. rewrite !support_relabel, map_map. apply in_map_iff. eauto.
  Qed.
End Step.
