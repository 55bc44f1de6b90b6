(** One input decides the order of two programs on all inputs.

    Take every packet over the values that the programs mention, and one fresh value a field, as the
    history π::π. The output on any other input is a monotone image of the output on that set. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Checker ProgramOrder.

(** ⟦p⟧(a) ⊑ ⟦q⟧(a), restricted to [max_len]. *)
Definition limit_below (max_len : option nat) (p q : program) (a : set) : Prop :=
  sup_below (fun n => push (clip max_len) (eval n p a)) (fun n => push (clip max_len) (eval n q a)).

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

Fixpoint tuples (choices : list (list value)) : list (list value) :=
  match choices with
  | [] => [[]]
  | values :: rest => flat_map (fun v => map (cons v) (tuples rest)) values
  end.

Section Deciding.
  (** The values that may be mentioned, and another for each field. *)
  Variable known : list (field * value).
  Variable fresh : field -> value.

  Definition width : nat := list_max (map (fun e => S (fst e)) known).

  Lemma known_fields f v : In (f, v) known -> (f < width)%nat.
  Proof.
    pose proof (proj1 (list_max_le _ width) (le_n _)) as Max. rewrite Forall_map, Forall_forall in Max.
    apply (Max (f, v)).
  Qed.

  Definition values (f : field) : list value :=
    nodup Nat.eq_dec (map snd (filter (fun e => Nat.eqb (fst e) f) known)).
  Definition tabulate {A} (g : field -> A) : list A := map g (List.seq 0 width).

  Definition deciding_input : set :=
    of_list (map (fun l => (packet_of l, [packet_of l]))
                 (tuples (tabulate (fun f => fresh f :: values f)))).

  (** * From the deciding input to any other *)

  Definition named (f : field) (pk : packet) : bool := listed (get f pk) (values f).

  (** The deciding packet that stands for [real]. *)
  Definition stand_in (real : packet) : packet :=
    packet_of (tabulate (fun f => if named f real then get f real else fresh f)).

  (** [pk], with the values of [real] back in place of the fresh ones. *)
  Definition restore (real pk : packet) : packet :=
    build (extent real + extent pk)
          (fun f => if named f pk || named f real then get f pk else get f real).

  (** What becomes of [h] when its stand-in becomes [x]. The last packet of [x] is its label. *)
  Definition replay (h x : history) : history :=
    (restore (fst h) (fst x), map (restore (fst h)) (removelast (snd x)) ++ snd h).

  Definition descends_from (h x : history) : bool := equal (last (snd x) (packet_of [])) (stand_in (fst h)).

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

  Hypothesis fresh_is_fresh : forall f, (f < width)%nat -> listed (fresh f) (values f) = false.

  Lemma named_within f pk : named f pk = true -> (f < width)%nat.
  Proof.
    intros ([g v] & _ & [I <-%Nat.eqb_eq]%filter_In)%listed_iff%nodup_In%in_map_iff. now apply known_fields in I.
  Qed.

  Lemma get_restore real pk f :
    get f (restore real pk) = if named f pk || named f real then get f pk else get f real.
  Proof.
    unfold restore. rewrite get_build; auto. intros. rewrite !get_beyond by lia. now destruct (_ || _).
  Qed.

  Lemma known_listed f v : In (f, v) known -> listed v (values f) = true.
  Proof.
    intros I. apply listed_iff, nodup_In, in_map_iff. exists (f, v).
    rewrite filter_In. simpl. now rewrite Nat.eqb_refl.
  Qed.

  Lemma restore_stand_in real : restore real (stand_in real) = real.
  Proof.
    apply packet_ext. intros f. rewrite get_restore.
    destruct (_ || _) eqn:N; auto.
    assert (F : (f < width)%nat) by (apply orb_true_iff in N as [N|N]; now apply named_within in N).
    revert N. unfold named at 1, stand_in. rewrite get_packet_of. unfold tabulate.
    set (g f := if named f real then _ else _).
    rewrite (nth_indep _ O (g O)), map_nth, seq_nth by now rewrite ?map_length, ?seq_length.
    unfold g. cbn [plus]. destruct (named f real); auto. now rewrite fresh_is_fresh.
  Qed.

  Lemma mem_deciding x : mem x deciding_input = true <->
    exists l, (packet_of l, [packet_of l]) = x /\ In l (tuples (tabulate (fun f => fresh f :: values f))).
  Proof. unfold deciding_input. now rewrite mem_of_list, listed_iff, in_map_iff. Qed.

  Definition label (h : history) : history := (stand_in (fst h), [stand_in (fst h)]).

  Lemma label_decides h : mem (label h) deciding_input = true.
  Proof.
    apply mem_deciding. eexists. split; [reflexivity|]. unfold tabulate.
    induction (List.seq 0 width) as [|f l IH]; [now left|]. cbn [map tuples]. apply in_flat_map.
    eexists. split; [|apply in_map, IH]. destruct (named f (fst h)) eqn:N; [right|now left].
    now apply listed_iff.
  Qed.

  (** [D] is a part of the deciding input that has a stand-in for all of [a]. *)
  Definition represents (D a : set) : Prop :=
    D ⊆ deciding_input /\ forall h, mem h a = true -> mem (label h) D = true.

  Lemma replay_deciding D a : represents D a -> replay_all a D = a.
  Proof.
    intros (Part & All). apply set_ext. intros z. apply eq_true_iff_eq. rewrite mem_replay_all.
    assert (Back : forall h, mem h a = true -> replay h (label h) = h).
    { intros [pk older] _. unfold replay. simpl. now rewrite restore_stand_in. }
    split.
    - intros (h & x & I & (pk & <- & _)%Part%mem_deciding & Same%equal_iff & <-). simpl in Same.
      rewrite Same. fold (label h). now rewrite Back.
    - intros I. exists z, (label z). repeat split; auto. apply equal_refl.
  Qed.

  Lemma replay_holds t h x : incl (tested t) known -> holds t (replay h x) = holds t x.
  Proof.
    induction t; cbn [tested holds]; intros I; try apply incl_app_inv in I as [];
      rewrite ?IHt, ?IHt1, ?IHt2; auto.
    assert (K : In (f, v) known) by (apply I; now left).
    unfold test, replay. cbn [fst]. rewrite get_restore.
    destruct (_ || _) eqn:N; auto. apply orb_false_iff in N as [X H]. apply known_listed in K.
    unfold named in *. apply eq_true_iff_eq. rewrite !Nat.eqb_eq.
    split; intros <-; exfalso; eapply eq_true_false_abs; eassumption.
  Qed.

  Lemma replay_assign f v h x : In (f, v) known -> replay h (assign f v x) = assign f v (replay h x).
  Proof.
    intros K. unfold replay, assign. cbn [fst snd]. f_equal. apply packet_ext. intros g.
    rewrite get_update, !get_restore. unfold named at 1. rewrite !get_update.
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
      destruct R as [Part _]. apply replays_eval; auto.
      - now intros x (pk & <- & _)%Part%mem_deciding.
      - intros Y _. now rewrite replay_clip.
    Qed.

    Lemma deciding_decides D L p q : represents D a -> incl (mentions (Par p q)) known ->
      limit_below (option_map S L) p q D -> limit_below L p q a.
    Proof.
      intros R [IP IQ]%incl_app_inv B U Up m ε E.
      destruct (B (fun X => U (clip L (replay_all a X)))) with (m := m) (ε := ε) as [n N]; auto.
      - intros X Y I. apply Up. replace Y with (X ∪ Y) by sets. rewrite replay_union. unfold clip. sets.
      - exists n. unfold prob. now rewrite !(deciding_output D L).
    Qed.
  End Input.
End Deciding.

(** * The rule *)

Section Rule.
  Variables (fresh : field -> value) (max_len : option nat) (hint : hints).

  Definition deciding_for (p q : program) : set := deciding_input (mentions (Par p q)) fresh.

  Definition outputs (p q : program) (a : set) : option (dist set * dist set) :=
    let run r := certify (option_map S max_len) None hint r a in
    do mu <- run p; do nu <- run q; Some (mu, nu).

  Definition check_below_on (p q : program) (a : set) (moves : dist (set * set)) : bool :=
    forallb (fun '(f, v) => negb (equal (fresh f) v)) (mentions (Par p q)) &&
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
    apply sup_below_limits; eapply certify_limit; eassumption.
  Qed.

  Lemma below_on_sound p q D moves a : check_below_on p q D moves = true ->
    represents (mentions (Par p q)) fresh D a -> limit_below max_len p q a.
  Proof.
    intros [Fields C]%andb_prop R. rewrite forallb_forall in Fields.
    destruct (outputs _ _ _) as [[mu nu]|] eqn:O; [|easy].
    apply (deciding_decides (mentions (Par p q)) fresh) with (D := D); auto using incl_refl.
    - intros f _. apply not_true_iff_false.
      intros ([g v] & E & [I%Fields G%Nat.eqb_eq]%filter_In)%listed_iff%nodup_In%in_map_iff.
      cbn [fst snd] in E, G. subst. now rewrite equal_refl in I.
    - eapply outputs_decide, coupling_sound; eassumption.
  Qed.

  Lemma program_below_sound p q moves : check_program_below p q moves = true ->
    forall a, limit_below max_len p q a.
  Proof.
    intros C a. apply (below_on_sound _ _ _ _ _ C). split; [easy|].
    intros h _. apply label_decides.
  Qed.

  Lemma packets_below_sound p q moves : check_packets_below p q moves = true ->
    forall h, limit_below max_len p q (add h ∅).
  Proof.
    unfold check_packets_below. rewrite forallb_forall. intros C h.
    pose proof (label_decides (mentions (Par p q)) fresh h) as I.
    apply (below_on_sound _ _ _ _ _ (C _ (proj1 (mem_iff _ _) I))).
    repeat split; intros x [<-|[]]%mem_iff; auto. apply mem_iff. now left.
  Qed.

  (** An order that fails after a restriction fails before it. *)
  Lemma program_not_below_sound p q a generators :
    check_program_not_below p q a generators = true -> ~ limit_below None p q a.
  Proof.
    clear fresh. unfold check_program_not_below. destruct (outputs _ _ _) as [[mu nu]|] eqn:O; [|easy].
    intros C%open_sound B. apply C, (outputs_decide _ _ _ _ _ O). intros U Up m ε E.
    destruct (B (fun b => U (clip (option_map S max_len) b))) with (m := m) (ε := ε) as [n N]; auto.
    - intros b c I. apply Up. unfold clip. sets.
    - exists n. unfold prob in *. rewrite !(push_clip_none _ _) in N. now rewrite !expect_push.
  Qed.
End Rule.
