(** The checker of an argument that one program is below another, or is not. *)

From ProbNetKAT Require Export Couplings Pointwise.

(** Why the order holds on the packets that stand for the leaves. *)
Inductive reason :=
| EachCoupled (couplings : list (dist (set * set)))
| JointlyCoupled (coupling : dist (set * set))
| Simulated (pairs : list (node * list node))
| WithinCone (claim : cone).

(** [other] and [unknown] are any values that the programs do not mention. [cap] is a length
    that no output of the lower program exceeds, on a packet. *)
Inductive order_argument :=
| RefutedOn (input : set) (open : list set) (hint : hints)
| ByCases (other unknown : value) (cases : case_tree) (cap : option nat)
          (why : reason) (hint : hints).

Fixpoint has_choice (p : program) : bool :=
  match p with
  | Filter _ | Assign _ _ | Dup => false
  | Par p q | Seq p q => has_choice p || has_choice q
  | Choice _ _ _ => true
  | Star p | Unroll p _ => has_choice p
  end.

Lemma no_choice_is_free p : has_choice p = false -> choice_free p = true.
Proof. induction p; try easy; simpl; auto; intros [-> %IHp1 ->%IHp2]%orb_false_iff; easy. Qed.

(** The inputs of a claim: those of one history, or all. *)
Definition is_input (per_packet : bool) (a : set) : Prop := per_packet = true -> exists h, a = ⟨h⟩.

(** An order that holds is claimed within a scope. One that fails does so at full length. *)
Definition verdict (per_packet : bool) (s : scope) (p q : program) (holds : bool) : Prop :=
  if holds then forall a, is_input per_packet a -> below_in s p q a
  else exists a, is_input per_packet a /\
         ~ below_in {| longest := None; ignored := ignored s |} p q a.

Section Rule.
  (** [fuel] bounds each search. The theorems hold for every value. *)
  Variables (fuel : nat) (per_packet : bool) (s : scope) (p q : program).

  (** Checks the order on [packets], and counts those on which it may depend on how the two sides'
      coins are paired. *)
  Definition check_reason (cap : option nat) (hint : hints) (packets : list packet) (why : reason)
    : option nat :=
    match why with
    | EachCoupled couplings => check_couplings s cap hint p q packets couplings
    | JointlyCoupled coupling =>
        do _ <- check_coupled (capped s cap) hint p q packets coupling; Some O
    | Simulated pairs =>
        if negb (has_choice q) && check_simulation fuel (ignored s) p q packets pairs
        then Some O else None
    | WithinCone claim => check_cone fuel (ignored s) hint p q packets claim
    end.

  Definition within_cap (cap : option nat) (packets : list packet) : bool :=
    match cap with
    | Some max_len => outputs_fit fuel max_len p (of_list (map (fun r => (r, [])) packets))
    | None => true
    end.

  (** Whether p ⊑ q, if the argument shows it. *)
  Definition check_argument (arg : order_argument) : option bool :=
    match arg with
    | RefutedOn input open hint =>
        if (negb per_packet || Nat.eqb (size input) 1)
          && check_refutation (ignored s) hint p q input open
        then Some false else None
    | ByCases other unknown cases cap why hint =>
        do packets <- check_cases fuel other unknown p q cases;
        do unsettled <- (if within_cap cap packets then check_reason cap hint packets why else None);
        if per_packet || Nat.leb unsettled 1 || negb (has_choice p) || negb (has_choice q)
        then Some true else None
    end.

  Lemma reason_sound cap hint packets why k : within_cap cap packets = true ->
    check_reason cap hint packets why = Some k -> shown s p q packets k.
  Proof.
    intros Cap. assert (Short : forall r z, In r packets -> can p (r, []) z -> fits cap z = true).
    { destruct cap; auto. intros r z I.
      apply (outputs_fit_sound _ _ _ _ _ _ Cap), in_of_list, in_map_iff. eauto. }
    destruct why; cbn [check_reason].
    - now apply couplings_sound.
    - destruct (check_coupled _ _ _ _ _ _) eqn:C; [|easy]. intros _. eapply joint_sound; eassumption.
    - destruct (_ && _) eqn:C; [|easy].
      apply andb_prop in C as [Free%negb_true_iff%no_choice_is_free C].
      intros _. eapply simulation_sound; eassumption.
    - apply cone_sound.
  Qed.

  Lemma argument_sound arg holds : check_argument arg = Some holds -> verdict per_packet s p q holds.
  Proof.
    destruct arg as [a open hint|other unknown cases cap why hint]; cbn [check_argument].
    - destruct (_ && _) eqn:C; intros [= <-]. apply andb_prop in C as [One C%refutation_sound].
      exists a.
      split; auto. intros ->. unfold size in One. destruct (members a) as [|h [|]] eqn:M; try easy.
      exists h. now apply members_injective.
    - destruct (check_cases _ _ _ _ _ _) as [packets|] eqn:All; [|easy]. apply (cases_cover s) in All.
      destruct (within_cap cap packets) eqn:Cap; [|easy].
      destruct (check_reason _ _ _ _) as [k|] eqn:S; [|easy]. apply (reason_sound _ _ _ _ _ Cap) in S.
      pose proof (shown_on_each _ _ _ _ _ S All) as Each.
      destruct (_ || _) eqn:Lifts; intros [= <-] a A.
      rewrite !orb_true_iff, !negb_true_iff, Nat.leb_le in Lifts.
      destruct Lifts as [[[[h ->]%A|One]|Free]|Free];
        auto using lift_without_choice, no_choice_is_free. now apply S.
  Qed.
End Rule.
