//! Mistakes that a careful implementer could make.

macro_rules! mutations {
    ($($name:ident: $what:literal,)* ; $($long:ident: $how:literal,)*) => {
        /// One change to the implementation in `mutant`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Mutation {
            $(#[doc = $what] $name,)*
            $(#[doc = $how] $long,)*
        }

        /// Each mutation, and what it does.
        pub const MUTATIONS: &[(Mutation, &str)] = &[$((Mutation::$name, $what),)*];

        /// The mutations that show only in comparisons with a `dup` under a star.
        pub const HISTORY_MUTATIONS: &[(Mutation, &str)] = &[$((Mutation::$long, $how),)*];
    };
}

mutations! {
    CoinPerHistory: "A coin for each packet",
    SharedCoin: "One coin shared across `&`",
    IdempotentPar: "`p & p` simplified to `p`",
    BinaryPar: "A third operand of `&` ignored",
    SwappedWeights: "`+[r]` gives r to the right side",
    OverwrittenWeight: "Equal outcomes overwrite each other",
    LostMass: "Mass lost on drop",
    Conditioned: "Renormalised after drop",
    DupAtTheEnd: "`dup` at the wrong end",
    TestsTheOldest: "Tests read the oldest packet",
    SetsEveryPacket: "`f<-v` rewrites the whole history",
    AbsentIsNotZero: "An absent field fails `f=0`",
    AllOrNothingNot: "`!t` keeps all of a set or none",
    MergedByHead: "Histories with one head merged",
    OneUnrollingMore: "Star unrolled n + 1 times",
    OneUnrollingFewer: "Star unrolled n − 1 times",
    CappedApproximant: "Approximants capped at n = 5",
    CappedLimit: "The limit taken as approximant 16",
    PowerOfSkipOrBody: "`(skip & p)ⁿ` for p⁽ⁿ⁾",
    IndependentPowers: "`skip & p & p;p & …` for p⁽ⁿ⁾",
    InnerStarsShorter: "An inner star unrolled n − 1 times",
    StopsWhenStalled: "Star stops at a step that adds nothing",
    MaxLenExclusive: "`max_len` taken as exclusive",
    InputNotCut: "`max_len` applied only at `dup`",
    BasicOpens: "The order decided on basic opens",
    GreedyCoupling: "The coupling found greedily",
    RestrictKeepsSubsets: "Restriction empties what is no subset",
    BitsReversed: "The transform's bits reversed",
    CantorAsPoints: "μ(A_ab) taken as μ({a})",
    ComparesPerPacket: "Programs compared on single packets",
    NoFreshValue: "Programs compared on mentioned values only",
    ;
    ComparesShortHistories: "Loops compared on histories of at most 4 packets",
    ComparesUnrollings: "Loops compared by 6 unrollings",
    LoopsRecordNothing: "Loops compared by their heads alone",
    ComparesSupports: "Loops compared by their possible histories",
}
