(** Appendix A claims that each νᵢ is above each μⱼ. That fails for i = j, although it holds on
    basic opens. Its conclusion, that μ₁ and μ₂ have no join, stands with other bounds. *)

From ProbNetKAT Require Export OrderCheck.

Definition π : history := (packet_of [1%nat], []).
Definition σ : history := (packet_of [2%nat], []).
Definition τ : history := (packet_of [3%nat], []).

Definition halves (a b : list history) : dist set := [(of_list a, 1 # 2); (of_list b, 1 # 2)].

Definition μ₁ := halves [π] [σ].
Definition μ₂ := halves [σ] [τ].
Definition μ₃ := halves [τ] [π].
Definition ν₁ := halves [τ] [π; σ].
Definition ν₂ := halves [π] [σ; τ].
Definition ν₃ := halves [σ] [τ; π].

(** The upper bound that the repaired argument uses beside ν₃. *)
Definition ν₄ := halves [π; σ] [σ; τ].

Lemma not_upper_bounds : ~ μ₁ ⊑ ν₁ /\ ~ μ₂ ⊑ ν₂ /\ ~ μ₃ ⊑ ν₃.
Proof.
  repeat split.
  - now apply (open_sound _ _ [of_list [π]; of_list [σ]]).
  - now apply (open_sound _ _ [of_list [σ]; of_list [τ]]).
  - now apply (open_sound _ _ [of_list [τ]; of_list [π]]).
Qed.

Lemma halves_below a b c d :
  check_coupling (halves a b) (halves c d)
    [((of_list a, of_list c), 1 # 2); ((of_list b, of_list d), 1 # 2)]
  || check_coupling (halves a b) (halves c d)
    [((of_list a, of_list d), 1 # 2); ((of_list b, of_list c), 1 # 2)] = true ->
  halves a b ⊑ halves c d.
Proof. now intros [C%coupling_sound|C%coupling_sound]%orb_true_iff. Qed.

Lemma other_upper_bounds : μ₁ ⊑ ν₂ /\ μ₁ ⊑ ν₃ /\ μ₂ ⊑ ν₁ /\ μ₂ ⊑ ν₃ /\ μ₃ ⊑ ν₁ /\ μ₃ ⊑ ν₂.
Proof. repeat split; now apply halves_below. Qed.

Lemma repaired_upper_bounds : μ₁ ⊑ ν₃ /\ μ₂ ⊑ ν₃ /\ μ₁ ⊑ ν₄ /\ μ₂ ⊑ ν₄.
Proof. repeat split; now apply halves_below. Qed.

Lemma upper_bounds_on_basic_opens mu nu a : In mu [μ₁; μ₂; μ₃] -> In nu [ν₁; ν₂; ν₃] ->
  prob mu (basic a) <= prob nu (basic a).
Proof.
  intros M N. unfold basic, is_subset. pose proof (members_distinct a) as D.
  destruct (members a) as [|h [|k l]].
  - now destruct M as [<-|[<-|[<-|[]]]], N as [<-|[<-|[<-|[]]]].
  - destruct M as [<-|[<-|[<-|[]]]], N as [<-|[<-|[<-|[]]]];
      cbn [prob expect μ₁ μ₂ μ₃ ν₁ ν₂ ν₃ halves forallb]; rewrite !mem_of_list; cbn [listed existsb];
      destruct (equal_spec h π) as [->|]; try easy; destruct (equal_spec h σ) as [->|]; try easy;
      now destruct (equal h τ).
  - assert (Single : forall x, forallb (fun y => mem y (of_list [x])) (h :: k :: l) = false).
    { intros x. cbn [forallb]. rewrite !mem_of_list. cbn [listed existsb].
      destruct (equal_spec h x), (equal_spec k x); auto. subst. inversion D. simpl in *. tauto. }
    destruct M as [<-|[<-|[<-|[]]]], N as [<-|[<-|[<-|[]]]];
      cbn [prob expect μ₁ μ₂ μ₃ ν₁ ν₂ ν₃ halves]; rewrite !Single; now destruct (forallb _ _).
Qed.

(** Such a ρ would give each of π, σ and τ probability 1/2, and never two of them together. *)
Lemma nothing_between rho : is_dist rho -> μ₁ ⊑ rho -> μ₂ ⊑ rho -> rho ⊑ ν₃ -> rho ⊑ ν₄ -> False.
Proof.
  intros R B1 B2 B3 B4. set (has l a := indicator (basic (of_list l) a)).
  assert (1 # 2 <= expect rho (has [π])) by now eapply Qle_trans; [|apply B1, basic_up_closed].
  assert (1 # 2 <= expect rho (has [σ])) by now eapply Qle_trans; [|apply B1, basic_up_closed].
  assert (1 # 2 <= expect rho (has [τ])) by now eapply Qle_trans; [|apply B2, basic_up_closed].
  assert (expect rho (has [π; σ]) <= 0) by now eapply Qle_trans; [apply B3, basic_up_closed|].
  assert (expect rho (has [σ; τ]) <= 0) by now eapply Qle_trans; [apply B3, basic_up_closed|].
  assert (expect rho (has [π; τ]) <= 0) by now eapply Qle_trans; [apply B4, basic_up_closed|].
  assert (Count : expect rho (fun a => has [π] a + has [σ] a + has [τ] a) <=
                  expect rho (fun a => 1 + has [π; σ] a + has [σ; τ] a + has [π; τ] a)).
  { apply expect_le; auto. intros a. unfold has, basic, is_subset. simpl.
    now destruct (mem π a), (mem σ a), (mem τ a). }
  rewrite !expect_plus, expect_const in Count by easy. lra.
Qed.

Definition is_join (rho mu nu : dist set) : Prop :=
  is_dist rho /\ mu ⊑ rho /\ nu ⊑ rho /\
  forall bound, is_dist bound -> mu ⊑ bound -> nu ⊑ bound -> rho ⊑ bound.

Lemma no_join rho : ~ is_join rho μ₁ μ₂.
Proof.
  intros (R & B1 & B2 & Least). destruct repaired_upper_bounds as (? & ? & ? & ?).
  apply (nothing_between rho); auto; apply Least; auto; now apply valid_is_dist.
Qed.
