(** One input decides the order of two programs on all inputs.

    Take every packet over the values that the programs mention, and one fresh value a field. These
    stand for all others with no tree of cases, and no run need be checked. *)

From Coq Require Import Lia.
From ProbNetKAT Require Export Couplings.

(** ⟦p⟧(a) ⊑ ⟦q⟧(a), restricted to [max_len]. *)
Definition limit_below (max_len : option nat) (p q : program) (a : set) : Prop :=
  sup_below (fun n => push (clip max_len) (eval n p a)) (fun n => push (clip max_len) (eval n q a)).

Definition up_to (max_len : option nat) : scope := {| longest := max_len; ignored := [] |}.

Lemma image_of_identity g (b : set) : (forall h, g h = h) -> image g b = b.
Proof.
  intros Id. apply same_members. intros z. rewrite mem_image. setoid_rewrite Id.
  split; [now intros (h & -> & M) | eauto].
Qed.

Lemma erase_nothing h : each_packet (erase []) h = h.
Proof. destruct h. unfold each_packet. simpl. f_equal. apply map_id. Qed.

Lemma limit_below_iff max_len p q a : limit_below max_len p q a <-> below_in (up_to max_len) p q a.
Proof.
  split; apply (sup_below_image (fun b => b)); auto; intros; unfold observed; rewrite !expect_push;
    apply expect_ext; intros b; unfold view; now rewrite image_of_identity by apply erase_nothing.
Qed.

(** * The deciding input *)

Fixpoint tuples (choices : list (list value)) : list (list value) :=
  match choices with
  | [] => [[]]
  | values :: rest => flat_map (fun v => map (cons v) (tuples rest)) values
  end.

Section Deciding.
  (** The values that are mentioned, and another for each field. *)
  Variable known : list (field * value).
  Variable fresh : field -> value.

  Definition width : nat := list_max (map (fun e => S (fst e)) known).
  Definition values (f : field) : list value :=
    nodup Nat.eq_dec (map snd (filter (fun e => Nat.eqb (fst e) f) known)).
  Definition tabulate {A} (g : field -> A) : list A := map g (List.seq 0 width).

  Definition deciding_packets : list packet :=
    map packet_of (tuples (tabulate (fun f => fresh f :: values f))).
  Definition deciding_input : set := labelled deciding_packets.

  Lemma in_values f v : listed v (values f) = true <-> In (f, v) known.
  Proof.
    unfold values. rewrite listed_iff, nodup_In, in_map_iff. setoid_rewrite filter_In.
    setoid_rewrite Nat.eqb_eq. split; [now intros ([g w] & <- & I & <-) | now exists (f, v)].
  Qed.

  Lemma known_fields f v : In (f, v) known -> (f < width)%nat.
  Proof.
    pose proof (proj1 (list_max_le _ width) (le_n _)) as Max.
    rewrite Forall_map, Forall_forall in Max. apply (Max (f, v)).
  Qed.

  Lemma deciding_stands p real : known = mentions p -> (forall f, ~ In (f, fresh f) known) ->
    exists r, In r deciding_packets /\ stands_for p None r real.
  Proof.
    intros K Fresh.
    set (g f := if listed (get f real) (values f) then get f real else if Nat.ltb f width then fresh f
      else O).
    exists (build width g). split.
    - apply (in_map packet_of). unfold tabulate.
      pose proof (fun f => proj1 (in_seq width O f)) as Within.
      induction (List.seq 0 width) as [|f l IH]; [now left|]. cbn [map tuples]. apply in_flat_map.
      exists (g f). split; [|apply in_map, IH; intros; apply Within; now right]. unfold g.
      destruct (listed _ _) eqn:L; [right; now apply listed_iff | left].
      now rewrite (proj2 (Nat.ltb_lt f width)) by (apply Within; now left).
    - intros f. rewrite get_build; unfold g; destruct (listed _ _) eqn:L; auto.
      + rewrite <- not_true_iff_false, in_values, K in L. right.
        split; [|right; now intros T%tests_mentioned]. rewrite <- K.
        destruct (Nat.ltb_spec f width); auto. intros I%known_fields. lia.
      + apply in_values, known_fields in L. lia.
      + now intros ->%Nat.ltb_ge.
  Qed.
End Deciding.

Lemma nothing_unknown w : forall h, asks_along None w h = false.
Proof.
  induction w as [|[t| |] w IH]; intros h; cbn [asks_along]; auto.
  rewrite IH, andb_false_r, orb_false_r.
  induction t; cbn [asks]; rewrite ?IHt1, ?IHt2, ?andb_false_r; auto.
Qed.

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

  Lemma below_on_covers p q D moves : check_below_on p q D moves = true ->
    covers_all (up_to max_len) p q (deciding_packets (mentions (Par p q)) fresh).
  Proof.
    intros [Fresh _]%andb_prop h. rewrite forallb_forall in Fresh.
    destruct (deciding_stands _ fresh (Par p q) (fst h) eq_refl) as (r & I & S).
    - intros f M%Fresh. now rewrite equal_refl in M.
    - exists r. split; auto. apply (stand_in_determines _ _ _ _ _ _ S). auto using nothing_unknown.
  Qed.

  Lemma below_on_sound p q D moves a : check_below_on p q D moves = true ->
    determines (up_to max_len) p q (labelled_view (up_to max_len)) D a -> limit_below max_len p q a.
  Proof.
    intros [_ C]%andb_prop Det. destruct (outputs _ _ _) as [[mu nu]|] eqn:O; [|easy].
    apply coupling_sound, (outputs_decide _ _ _ _ _ O) in C.
    apply limit_below_iff, (determines_below _ _ _ _ _ _ Det). revert C.
    apply (sup_below_image (image (erase_but_label []))); [apply image_grows | |];
      intros; now rewrite !expect_push.
  Qed.

  Lemma program_below_sound p q moves : check_program_below p q moves = true ->
    forall a, limit_below max_len p q a.
  Proof.
    intros C a. apply (below_on_sound _ _ _ _ _ C), labelled_determines, (below_on_covers _ _ _ _ C).
  Qed.

  Lemma packets_below_sound p q moves : check_packets_below p q moves = true ->
    forall h, limit_below max_len p q (add h ∅).
  Proof.
    unfold check_packets_below. rewrite forallb_forall. intros All h.
    assert (C : forall r, In r (deciding_packets (mentions (Par p q)) fresh) ->
                  check_below_on p q (labelled [r]) (moves (labelled [r])) = true).
    { intros r I. apply All, mem_iff, in_of_list, in_map_iff. eauto. }
    assert (exists r, In r (deciding_packets (mentions (Par p q)) fresh)) as [d D%C].
    { eexists. apply (in_map packet_of _ (tabulate (mentions (Par p q)) fresh)). unfold tabulate.
      induction (List.seq _ _); [now left|]. cbn [map tuples flat_map].
      auto using in_or_app, in_map. }
    destruct (below_on_covers _ _ _ _ D h) as (r & I%C & Det). apply (below_on_sound _ _ _ _ _ I).
    eapply determines_trans, Det. apply label_determines. now left.
  Qed.

  (** An order that fails after a restriction fails before it. *)
  Lemma program_not_below_sound p q a generators :
    check_program_not_below p q a generators = true -> ~ limit_below None p q a.
  Proof.
    clear fresh. unfold check_program_not_below.
    destruct (outputs _ _ _) as [[mu nu]|] eqn:O; [|easy].
    intros C%open_sound B. apply C, (outputs_decide _ _ _ _ _ O). revert B.
    apply (sup_below_image (clip (option_map S max_len))); [unfold clip; sets | |];
      intros; now rewrite (push_clip_none _ _), expect_push.
  Qed.
End Rule.
