(** One input decides the order of two programs on all inputs.

    Take every packet over the values that the programs mention, and one fresh value a field, as the
    history π::π. The output on any other input is a monotone image of the output on that set. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Checker.

(** * The order of programs

    ⟦p⟧(a) ⊑ ⟦q⟧(a), restricted to [max_len], said of the approximants: on each open set, those of q
    come as near as one likes to each of those of p. *)
Definition limit_below (max_len : option nat) (p q : program) (a : set) : Prop :=
  forall U, up_closed U -> forall m ε, 0 < ε -> exists n,
    prob (push (clip max_len) (eval m p a)) U - ε <= prob (push (clip max_len) (eval n q a)) U.

Lemma limit_below_iff L p q a mu nu :
  is_limit (fun n => push (clip L) (eval n p a)) mu ->
  is_limit (fun n => push (clip L) (eval n q a)) nu ->
  limit_below L p q a <-> mu ⊑ nu.
Proof.
  intros [_ P] [_ R]. split; intros B U Up; specialize (B U Up); apply indicator_monotone in Up;
    specialize (P _ Up); specialize (R _ Up); unfold prob in *.
  - apply (rises_least _ _ _ P). intros m. apply Qnot_lt_le. intros Gap.
    set (x := expect (push _ _) _) in Gap. set (z := expect nu _) in *.
    destruct (B m ((1 # 2) * (x - z))) as [n N]; [lra|]. generalize (proj1 R n). fold x in N. lra.
  - intros m ε E. destruct (proj2 R ε E) as [n N]. exists n. generalize (N n (le_n n)) (proj1 P m).
    lra.
Qed.

(** * The deciding input *)

Fixpoint tested (t : predicate) : list (field * value) :=
  match t with
  | Drop | Skip => []
  | Test f v => [(f, v)]
  | Or t u | And t u => tested t ++ tested u
  | Not t => tested t
  end.

Fixpoint mentions (p : program) : list (field * value) :=
  match p with
  | Filter t => tested t
  | Assign f v => [(f, v)]
  | Dup => []
  | Par p q | Seq p q | Choice _ p q => mentions p ++ mentions q
  | Star p | Unroll p _ => mentions p
  end.

Fixpoint tuples (choices : list (list value)) : list packet :=
  match choices with
  | [] => [[]]
  | values :: rest => flat_map (fun v => map (cons v) (tuples rest)) values
  end.

Section Deciding.
  (** The number of fields, and the values that may be mentioned. *)
  Variable width : nat.
  Variable known : list (field * value).

  Definition values (f : field) : list value :=
    nodup Nat.eq_dec (map snd (filter (fun e => Nat.eqb (fst e) f) known)).
  Definition fresh (f : field) : value := S (list_max (values f)).
  Definition tabulate {A} (g : field -> A) : list A := map g (List.seq 0 width).

  Definition deciding_input : set :=
    of_list (map (fun pk => (pk, [pk])) (tuples (tabulate (fun f => fresh f :: values f)))).

  (** Every head packet has all the fields. *)
  Definition well_formed (a : set) : Prop := forall h, mem h a = true -> length (fst h) = width.

  (** * From the deciding input to any other *)

  Definition named (f : field) (pk : packet) : bool := listed (nth f pk O) (values f).

  (** The deciding packet that stands for [real]. *)
  Definition stand_in (real : packet) : packet :=
    tabulate (fun f => if named f real then nth f real O else fresh f).

  (** [pk], with the values of [real] back in place of the fresh ones. *)
  Definition restore (real pk : packet) : packet :=
    tabulate (fun f => if named f pk || named f real then nth f pk O else nth f real O).

  (** What becomes of [h] when its stand-in becomes [x]. The last packet of [x] is its label. *)
  Definition replay (h x : history) : history :=
    (restore (fst h) (fst x), map (restore (fst h)) (removelast (snd x)) ++ snd h).

  Definition descends_from (h x : history) : bool := equal (last (snd x) []) (stand_in (fst h)).

  Definition replay_all (a X : set) : set :=
    of_list (flat_map (fun h => map (replay h) (members (select (descends_from h) X))) (members a)).

  Lemma mem_replay_all a X z : mem z (replay_all a X) = true <->
    exists h x, mem h a = true /\ mem x X = true /\ descends_from h x = true /\ replay h x = z.
  Proof.
    unfold replay_all. rewrite mem_of_list, listed_iff, in_flat_map. setoid_rewrite in_map_iff.
    setoid_rewrite <- mem_iff. setoid_rewrite mem_select. setoid_rewrite andb_true_iff. split.
    - intros (h & ? & x & ? & ? & ?). now exists h, x.
    - intros (h & x & ? & ? & ? & ?). exists h. split; auto. now exists x.
  Qed.

  Lemma tabulate_length {A} (g : field -> A) : length (tabulate g) = width.
  Proof. unfold tabulate. now rewrite map_length, seq_length. Qed.

  Lemma nth_tabulate g f : (f < width)%nat -> nth f (tabulate g) O = g f.
  Proof.
    intros F. rewrite (nth_indep _ O (g O)) by now rewrite tabulate_length.
    unfold tabulate. now rewrite map_nth, seq_nth.
  Qed.

  Lemma tabulate_is g pk :
    length pk = width -> (forall f, (f < width)%nat -> g f = nth f pk O) -> tabulate g = pk.
  Proof.
    intros L G. apply (nth_ext _ _ O O); rewrite tabulate_length; auto.
    intros f F. rewrite nth_tabulate; auto.
  Qed.

  Lemma nth_update v f : forall g pk, nth g (update f v pk) O = if Nat.eqb g f then v else nth g pk O.
  Proof.
    induction f as [|f IH]; intros [|g] [|w pk]; simpl; rewrite ?IH; auto; now destruct g.
  Qed.

  Lemma update_length v f : forall pk, (f < length pk)%nat -> length (update f v pk) = length pk.
  Proof. induction f as [|f IH]; intros [|w pk]; simpl; intros; rewrite ?IH; lia. Qed.

  Lemma fresh_is_fresh f : listed (fresh f) (values f) = false.
  Proof.
    apply not_true_iff_false. rewrite listed_iff. intros I.
    pose proof (proj1 (list_max_le (values f) _) (le_n _)) as Max. rewrite Forall_forall in Max.
    apply Max in I. unfold fresh in I. lia.
  Qed.

  Lemma known_listed f v : In (f, v) known -> listed v (values f) = true.
  Proof.
    intros I. apply listed_iff, nodup_In, in_map_iff. exists (f, v).
    rewrite filter_In. simpl. now rewrite Nat.eqb_refl.
  Qed.

  Lemma restore_stand_in real : length real = width -> restore real (stand_in real) = real.
  Proof.
    intros L. apply tabulate_is; auto. intros f F. unfold named at 1, stand_in.
    rewrite nth_tabulate by easy.
    destruct (named f real); [now rewrite orb_true_r | now rewrite fresh_is_fresh].
  Qed.

  Lemma mem_deciding x : mem x deciding_input = true <->
    exists pk, (pk, [pk]) = x /\ In pk (tuples (tabulate (fun f => fresh f :: values f))).
  Proof. unfold deciding_input. now rewrite mem_of_list, listed_iff, in_map_iff. Qed.

  Definition label (h : history) : history := (stand_in (fst h), [stand_in (fst h)]).

  Lemma label_decides h : mem (label h) deciding_input = true.
  Proof.
    apply mem_deciding. exists (stand_in (fst h)). split; auto. unfold stand_in, tabulate.
    induction (List.seq 0 width) as [|f l IH]; [now left|]. cbn [map tuples]. apply in_flat_map.
    eexists. split; [|apply in_map, IH]. destruct (named f (fst h)) eqn:N; [right|now left].
    now apply listed_iff.
  Qed.

  (** [D] is a part of the deciding input that has a stand-in for all of [a]. *)
  Definition represents (D a : set) : Prop :=
    well_formed a /\ D ⊆ deciding_input /\ forall h, mem h a = true -> mem (label h) D = true.

  Lemma replay_deciding D a : represents D a -> replay_all a D = a.
  Proof.
    intros (W & Part & All). apply set_ext. intros z. apply eq_true_iff_eq. rewrite mem_replay_all.
    assert (Back : forall h, mem h a = true -> replay h (label h) = h).
    { intros [pk older] I%W. unfold replay. simpl. now rewrite restore_stand_in. }
    split.
    - intros (h & x & I & (pk & <- & _)%Part%mem_deciding & Same%equal_iff & <-). simpl in Same.
      rewrite Same. fold (label h). now rewrite Back.
    - intros I. exists z, (label z). repeat split; auto. apply equal_refl.
  Qed.

  Hypothesis known_fields : forall f v, In (f, v) known -> (f < width)%nat.

  Lemma replay_holds t h x : incl (tested t) known -> holds t (replay h x) = holds t x.
  Proof.
    induction t; cbn [tested holds]; intros I; try apply incl_app_inv in I as [];
      rewrite ?IHt, ?IHt1, ?IHt2; auto.
    assert (K : In (f, v) known) by (apply I; now left).
    unfold test, replay, restore. cbn [fst]. rewrite nth_tabulate by eauto.
    destruct (_ || _) eqn:N; auto. apply orb_false_iff in N as [X H]. apply known_listed in K.
    unfold named in *. apply eq_true_iff_eq. rewrite !Nat.eqb_eq.
    split; intros <-; exfalso; eapply eq_true_false_abs; eassumption.
  Qed.

  Lemma replay_assign f v h x : In (f, v) known -> replay h (assign f v x) = assign f v (replay h x).
  Proof.
    intros K. unfold replay, assign. cbn [fst snd]. f_equal. unfold restore. apply tabulate_is.
    - rewrite update_length; rewrite tabulate_length; eauto.
    - intros g G. unfold named at 1. rewrite !nth_update, nth_tabulate by easy.
      destruct (Nat.eqb_spec g f) as [->|]; auto. now rewrite known_listed.
  Qed.

  Section Input.
    Variable a : set.

    Definition labelled (X : set) : Prop := forall x, mem x X = true -> snd x <> [].

    Definition replays (P : kernel) : Prop := forall X f g, labelled X ->
      (forall Y, labelled Y -> f (replay_all a Y) == g Y) ->
      expect (P (replay_all a X)) f == expect (P X) g.

    Lemma replays_ret : replays ret.
    Proof. intros X f g L F. rewrite !expect_ret. auto. Qed.

    Lemma replay_union X Y : replay_all a (X ∪ Y) = replay_all a X ∪ replay_all a Y.
    Proof.
      apply set_ext. intros z. apply eq_true_iff_eq.
      rewrite mem_union, orb_true_iff, !mem_replay_all.
      setoid_rewrite mem_union. setoid_rewrite orb_true_iff. split.
      - intros (h & x & ? & [|] & ?); [left|right]; now exists h, x.
      - intros [(h & x & ?)|(h & x & ?)]; exists h, x; tauto.
    Qed.

    Lemma replays_par P R : replays P -> replays R -> replays (par P R).
    Proof.
      intros RP RR X f g L F. unfold par. rewrite !expect_unite. apply RP; auto. intros Y LY.
      apply RR; auto. intros Z LZ. rewrite <- replay_union. apply F.
      intros x. rewrite mem_union, orb_true_iff. intros [|]; auto.
    Qed.

    Lemma replays_seq P R : replays P -> replays R -> replays (seq P R).
    Proof. intros RP RR X f g L F. unfold seq. rewrite !expect_bind. apply RP; auto. Qed.

    Lemma replays_unroll n P : replays P -> replays (unroll n P).
    Proof. induction n; simpl; auto using replays_ret, replays_par, replays_seq. Qed.

    Lemma replays_image k :
      (forall h x, snd x <> [] ->
         snd (k x) <> [] /\ descends_from h (k x) = descends_from h x /\
         replay h (k x) = k (replay h x)) ->
      replays (fun b => ret (image k b)).
    Proof.
      intros K X f g L F. rewrite !expect_ret, <- F.
      - enough (image k (replay_all a X) = replay_all a (image k X)) as -> by easy.
        apply set_ext. intros z. apply eq_true_iff_eq. rewrite mem_image, mem_replay_all. split.
        + intros (w & <- & (h & x & H & I & D & <-)%mem_replay_all). exists h, (k x).
          destruct (K h x (L x I)) as (_ & -> & ->). rewrite mem_image. eauto 6.
        + intros (h & w & H & (x & <- & I)%mem_image & D & <-). exists (replay h x).
          destruct (K h x (L x I)) as (_ & Same & ->). rewrite Same in D. rewrite mem_replay_all.
          eauto 8.
      - intros z (x & <- & I)%mem_image. now apply (K x), L.
    Qed.

    Lemma replays_predicate t : incl (tested t) known -> replays (eval_predicate t).
    Proof.
      intros T X f g L F. rewrite !expect_predicate, <- F.
      - enough (select (holds t) (replay_all a X) = replay_all a (select (holds t) X)) as -> by easy.
        apply set_ext. intros z. apply eq_true_iff_eq.
        rewrite mem_select, andb_true_iff, !mem_replay_all.
        setoid_rewrite mem_select. setoid_rewrite andb_true_iff. split.
        + intros [(h & x & ? & ? & ? & <-) Holds]. rewrite replay_holds in Holds by easy.
          now exists h, x.
        + intros (h & x & ? & [] & ? & <-). rewrite replay_holds by easy. split; auto.
          now exists h, x.
      - intros x. rewrite mem_select. intros [I _]%andb_true_iff. auto.
    Qed.

    Lemma replays_eval n p : incl (mentions p) known -> replays (eval n p).
    Proof.
      induction p; cbn [mentions eval]; intros I; try apply incl_app_inv in I as [I J];
        auto using replays_predicate, replays_par, replays_seq, replays_unroll.
      - apply replays_image. intros h x N. repeat split; auto. apply replay_assign, I. now left.
      - apply replays_image. intros h [pk [|older rest]] N; now repeat split.
      - intros X f g L F. unfold choice. now rewrite !expect_mix, (IHp1 I X f g), (IHp2 J X f g).
    Qed.

    (** The label takes one place. *)
    Lemma replay_clip L X : clip L (replay_all a (clip (option_map S L) X)) = clip L (replay_all a X).
    Proof.
      apply set_ext. intros z. unfold clip. rewrite !mem_select.
      destruct (fits L z) eqn:F; [|now rewrite !andb_false_r]. f_equal. apply eq_true_iff_eq.
      rewrite !mem_replay_all. setoid_rewrite mem_select. setoid_rewrite andb_true_iff.
      split; intros (h & x & H & I & D & <-); exists h, x; [tauto|]. repeat split; auto.
      destruct L as [l|]; auto. unfold fits, len, option_map, replay in *. cbn [snd] in F.
      rewrite Nat.leb_le in *.
      rewrite app_length, map_length, removelast_firstn_len, firstn_length in F. lia.
    Qed.

    Lemma deciding_output D L n p f : represents D a -> incl (mentions p) known ->
      expect (push (clip L) (eval n p a)) f ==
      expect (push (clip (option_map S L)) (eval n p D)) (fun X => f (clip L (replay_all a X))).
    Proof.
      intros R I. rewrite !expect_push. rewrite <- (replay_deciding D a R) at 1.
      destruct R as (_ & Part & _). apply replays_eval; auto.
      - now intros x (pk & <- & _)%Part%mem_deciding.
      - intros Y _. now rewrite replay_clip.
    Qed.

    Lemma deciding_decides D L p q : represents D a -> incl (mentions (Par p q)) known ->
      limit_below (option_map S L) p q D -> limit_below L p q a.
    Proof.
      intros R [IP IQ]%incl_app_inv B U Up m ε E.
      destruct (B (fun X => U (clip L (replay_all a X)))) with (m := m) (ε := ε) as [n N]; auto.
      - intros X Y I. apply Up. replace Y with (X ∪ Y) by sets. rewrite replay_union, clip_union. sets.
      - exists n. unfold prob. now rewrite !(deciding_output D L).
    Qed.
  End Input.
End Deciding.

(** * The rule *)

Section Rule.
  Variables (width : nat) (max_len : option nat) (hint : hints).

  Definition deciding_for (p q : program) : set := deciding_input width (mentions (Par p q)).

  Definition outputs (p q : program) (a : set) : option (dist set * dist set) :=
    let run r := certify (option_map S max_len) None hint r a in
    do mu <- run p; do nu <- run q; Some (mu, nu).

  Definition check_below_on (p q : program) (a : set) (moves : dist (set * set)) : bool :=
    forallb (fun e => Nat.ltb (fst e) width) (mentions (Par p q)) &&
    match outputs p q a with Some (mu, nu) => check_coupling mu nu moves | None => false end.

  Definition check_program_below (p q : program) (moves : dist (set * set)) : bool :=
    check_below_on p q (deciding_for p q) moves.

  (** For inputs of one history: a coupling on each member of the deciding input alone. *)
  Definition check_packets_below (p q : program) (moves : set -> dist (set * set)) : bool :=
    forallb (fun x => check_below_on p q (add x ∅) (moves (add x ∅))) (members (deciding_for p q)).

  Definition check_program_not_below (p q : program) (a : set) (generators : list set) : bool :=
    match outputs p q a with Some (mu, nu) => check_open mu nu generators | None => false end.

  Lemma outputs_decide p q a mu nu :
    outputs p q a = Some (mu, nu) -> limit_below (option_map S max_len) p q a <-> mu ⊑ nu.
  Proof.
    unfold outputs. destruct (certify _ _ _ p a) eqn:P; [|easy].
    destruct (certify _ _ _ q a) eqn:R; intros [= <- <-].
    apply limit_below_iff; eapply certify_limit; eassumption.
  Qed.

  Lemma below_on_sound p q D moves a : check_below_on p q D moves = true ->
    represents width (mentions (Par p q)) D a -> limit_below max_len p q a.
  Proof.
    intros [Fields C]%andb_prop R. rewrite forallb_forall in Fields.
    destruct (outputs _ _ _) as [[mu nu]|] eqn:O; [|easy].
    apply (deciding_decides width (mentions (Par p q))) with (D := D); auto using incl_refl.
    - now intros f v I%Fields%Nat.ltb_lt.
    - eapply outputs_decide, coupling_sound; eassumption.
  Qed.

  Lemma program_below_sound p q moves : check_program_below p q moves = true ->
    forall a, well_formed width a -> limit_below max_len p q a.
  Proof.
    intros C a W. apply (below_on_sound _ _ _ _ _ C). split; auto. split; [easy|].
    intros h _. apply label_decides.
  Qed.

  Lemma packets_below_sound p q moves : check_packets_below p q moves = true ->
    forall h, length (fst h) = width -> limit_below max_len p q (add h ∅).
  Proof.
    unfold check_packets_below. rewrite forallb_forall. intros C h W.
    pose proof (label_decides width (mentions (Par p q)) h) as I.
    apply (below_on_sound _ _ _ _ _ (C _ (proj1 (mem_iff _ _) I))).
    repeat split; intros x [<-|[]]%mem_iff; auto. apply mem_iff. now left.
  Qed.

  (** An order that fails after a restriction fails before it. *)
  Lemma program_not_below_sound p q a generators :
    check_program_not_below p q a generators = true -> ~ limit_below None p q a.
  Proof.
    unfold check_program_not_below. destruct (outputs _ _ _) as [[mu nu]|] eqn:O; [|easy].
    intros C%open_sound B. apply C, (outputs_decide _ _ _ _ _ O). intros U Up m ε E.
    destruct (B (fun b => U (clip (option_map S max_len) b))) with (m := m) (ε := ε) as [n N]; auto.
    - intros b c I. apply Up. unfold clip. sets.
    - exists n. unfold prob in *. rewrite !(push_clip_none _ _) in N. now rewrite !expect_push.
  Qed.
End Rule.
