(** The rule for the figures of a network (§9): the census of its program on the default input,
    times the total demand, and over the capacities. *)

From Coq Require Import Qminmax.
From ProbNetKAT Require Export Census.

Record link := {
  link_from : value;
  link_port : value;
  link_to : value;
  link_capacity : option Q;
  link_delay : option Q
}.
Record traffic := { traffic_load : Q; traffic_congestion : option Q; traffic_offered : option Q }.

(** The figures of one approximant, or of the limit. *)
Record figures := {
  figures_depth : option nat;
  throughput : Q;
  mean_hops : option Q;
  mean_latency : option Q;
  max_load : option Q;
  max_congestion : option Q;
  figures_links : list traffic
}.

Record network := {
  network_program : program;
  switch_field : field;
  port_field : field;
  network_demand : Q;
  network_links : option (list link);
  network_figures : list figures
}.

Definition same_number (x y : option Q) : bool :=
  match x, y with Some x, Some y => Qeq_bool x y | None, None => true | _, _ => false end.

(** The largest of some numbers, if there are any and none is missing. *)
Fixpoint largest (l : list (option Q)) : option Q :=
  match l with
  | [] => None
  | [x] => x
  | x :: rest => do x <- x; do y <- largest rest; Some (Qmax x y)
  end.

Section Network.
  Variable net : network.

  Definition default_input : set := only (packet_of [], []).

  Definition place (pk : packet) : value * value :=
    (get (switch_field net) pk, get (port_field net) pk).

  (** A packet crosses a link where its history has the link's switch and port, and directly
      afterwards the switch at its other end. *)
  Definition hop_ends (hop : packet * packet) : value * value * value :=
    (place (fst hop), fst (place (snd hop))).
  Definition link_ends (l : link) : value * value * value := (link_from l, link_port l, link_to l).

  Definition is_link (l : link) (ends : value * value * value) : Q :=
    indicator (equal ends (link_ends l)).
  Definition is_stray (links : list link) (ends : value * value * value) : Q :=
    indicator (negb (listed ends (map link_ends links) || equal (fst (fst ends)) (snd ends))).
  Definition is_at_port (l : link) (pk : packet) : bool := equal (place pk) (fst (link_ends l)).

  (** * What the figures say *)

  Definition expected_hops (depth : option nat) (which : value * value * value -> Q) : Q -> Prop :=
    expected_sum (network_program net) default_input depth (along (fun hop => which (hop_ends hop))).

  Definition traffic_is_true (depth : option nat) (l : link) (t : traffic) : Prop :=
    (exists x, expected_hops depth (is_link l) x /\ traffic_load t == network_demand net * x) /\
    same_number (traffic_congestion t)
      (option_map (Qdiv (traffic_load t)) (link_capacity l)) = true /\
    forall offered, traffic_offered t = Some offered -> exists x,
      expected_sum (without_last_factor (network_program net)) default_input depth
                   (fun h => indicator (is_at_port l (fst h))) x /\ offered == network_demand net * x.

  (** The figures that are arithmetic on the others. *)
  Definition summaries_agree (links : list link) (f : figures) : bool :=
    let loads := map traffic_load (figures_links f) in
    let mean_of (cost : link -> option Q) :=
      if Qeq_bool (throughput f) 0 then None else
      do costs <- gather (combine links loads) (fun l => option_map ret (cost l));
      Some (weigh costs (fun x => x) / (network_demand net * throughput f)) in
    same_number (mean_hops f) (mean_of (fun _ => Some 1)) &&
    same_number (mean_latency f) (if is_empty links then None else mean_of link_delay) &&
    same_number (max_load f) (Some (fold_right Qmax 0 loads)) &&
    same_number (max_congestion f) (largest (map traffic_congestion (figures_links f))).

  Definition only_throughput (f : figures) : bool :=
    is_empty (figures_links f) && negb (accepted (mean_hops f) || accepted (mean_latency f) ||
    accepted (max_load f) || accepted (max_congestion f)).

  Definition figures_are_true (f : figures) : Prop :=
    expected_sum (network_program net) default_input (figures_depth f) (fun _ => 1) (throughput f) /\
    match network_links net with
    | None => only_throughput f = true
    | Some links =>
        Forall2 (traffic_is_true (figures_depth f)) links (figures_links f) /\
        summaries_agree links f = true /\
        expected_hops (figures_depth f) (is_stray links) 0
    end.

  Definition network_is_true : Prop := Forall figures_are_true (network_figures net).

  (** * The rule *)

  (** The expected outputs before the last factor by port, and the packets that traps offer. *)
  Definition offers := (dist (value * value) * list history)%type.

  Definition offers_of (c : course) : offers :=
    (compact (relabel (fun h => place (fst h)) (departures c)), trapped c).

  Definition offered_to (l : link) (o : offers) : option Q :=
    if existsb (fun h => is_at_port l (fst h)) (snd o) then None
    else Some (network_demand net * tally (fst o) (fun at_ => equal at_ (fst (link_ends l)))).

  (** [None] rejects, and [Some None] says that the program has no offered counts. *)
  Definition find_offers (c : course) (depth : option nat) (listing : list walk_state) :
    option (option offers) :=
    let p := without_last_factor (network_program net) in
    if accepted depth || negb (lengthens c && has_star p) then Some None else
    do d <- course_of p (ret default_input) HeadPair listing;
    if check_occupation d then Some (Some (offers_of d)) else None.

  Definition check_traffic (hops : dist (value * value * value)) (o : option offers) (l : link)
    (t : traffic) : bool :=
    Qeq_bool (traffic_load t)
      (network_demand net * tally hops (fun ends => equal ends (link_ends l))) &&
    same_number (traffic_congestion t) (option_map (Qdiv (traffic_load t)) (link_capacity l)) &&
    same_number (traffic_offered t) (do o <- o; offered_to l o).

  Definition check_figures (c : course) (listing : list walk_state) (f : figures) : bool :=
    (accepted (figures_depth f) || check_limit c every) &&
    let outputs := outputs_at c every (figures_depth f) in
    Qeq_bool (weigh outputs (fun _ => 1)) (throughput f) &&
    match network_links net with
    | None => only_throughput f
    | Some links =>
        let hops := compact (relabel hop_ends (spread outputs hops_of)) in
        match find_offers c (figures_depth f) listing with
        | Some o => all2 (check_traffic hops o) links (figures_links f)
        | None => false
        end && summaries_agree links f && Qeq_bool (weigh hops (is_stray links)) 0
    end.

  Definition is_well_stated : bool :=
    let links := match network_links net with Some links => links | None => [] end in
    exceeds 0 (network_demand net) && negb (is_empty (network_figures net)) &&
    distinct (map link_ends links) &&
    forallb (fun l => match link_capacity l with Some x => exceeds 0 x | None => true end) links.

  Definition network_memory : memory := if network_links net then HeadPair else HeadOnly.

  Definition check_network (listing : list walk_state) : bool :=
    is_well_stated &&
    match course_of (network_program net) (ret default_input) network_memory listing with
    | Some c => forallb (check_figures c listing) (network_figures net)
    | None => false
    end.

  (** * Soundness *)

  Lemma find_offers_sound c depth listing o l offered :
    find_offers c depth listing = Some (Some o) -> offered_to l o = Some offered -> exists x,
    expected_sum (without_last_factor (network_program net)) default_input depth
                 (fun h => indicator (is_at_port l (fst h))) x /\ offered == network_demand net * x.
  Proof.
    unfold find_offers. destruct depth; [easy|]. destruct (_ || _); [easy|].
    destruct (course_of _ _ _ _) as [d|] eqn:C; [|easy].
    apply course_of_sound in C as [D _]; [|apply ret_is_dist].
    destruct (check_occupation d) eqn:Visits; intros [= <-]. unfold offered_to, offers_of.
    cbn [fst snd]. destruct (existsb _ _) eqn:Trap; intros [= <-]. eexists. split.
    - apply (departures_are_expected d _ _ (fun pk => indicator (is_at_port l pk)) D Visits).
      intros h I.
      destruct (is_at_port l (fst h)) eqn:At; [|easy]. apply not_true_iff_false in Trap as [].
      apply existsb_exists. eauto.
    - rewrite tally_prob. unfold prob. now rewrite (compact_same _ _), expect_relabel.
  Qed.

  Lemma check_figures_sound c listing f : describes c (network_program net) (ret default_input) ->
    course_memory c = (if network_links net then HeadPair else HeadOnly) ->
    check_figures c listing f = true -> figures_are_true f.
  Proof.
    intros D Memory [Limit [Count%Qeq_bool_iff Links]%andb_prop]%andb_prop.
    rewrite weigh_expect in Count.
    assert (Solved : figures_depth f = None -> check_limit c every = true)
      by (intros E; now rewrite E in Limit).
    pose proof (fun w => outputs_are_expected c _ _ _ w D Solved) as Sums.
    split; [eapply expected_sum_ext; [apply Sums; now left | easy]|].
    destruct (network_links net) as [links|]; auto. cbv zeta in Links.
    set (hops := compact _) in Links.
    assert (Hops : forall which, expected_hops (figures_depth f) which (expect hops which)).
    { intros which. eapply expected_sum_ext; [apply Sums, along_countable; now rewrite Memory|].
      unfold hops at 1. now rewrite (compact_same _ which), expect_relabel, expect_spread. }
    clearbody hops. apply andb_prop in Links as [[Traffic Summaries]%andb_prop Stray%Qeq_bool_iff].
    rewrite weigh_expect in Stray.
    repeat split; auto; [|now apply (expected_sum_ext _ _ _ _ _ _ (Hops _))].
    destruct (find_offers _ _ _) as [o|] eqn:Offers; [|easy]. revert Traffic. apply all2_sound.
    intros l t _ [[Load%Qeq_bool_iff Congestion]%andb_prop Offered]%andb_prop.
    rewrite tally_prob in Load.
    repeat split; [exists (expect hops (is_link l)); auto | easy |]. intros offered E.
    rewrite E in Offered.
    destruct o as [o|]; [|easy]. destruct (offered_to l o) eqn:To; [|easy].
    apply Qeq_bool_iff in Offered. setoid_rewrite Offered. eapply find_offers_sound; eassumption.
  Qed.

  Lemma check_network_sound listing : check_network listing = true -> network_is_true.
  Proof.
    intros [_ C]%andb_prop. destruct (course_of _ _ _ _) as [c|] eqn:Course; [|easy].
    apply course_of_sound in Course as [D Memory]; [|apply ret_is_dist]. revert C.
    apply forallb_sound. intros f _. now apply check_figures_sound.
  Qed.
End Network.
