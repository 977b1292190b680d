//! The names of the rules of the ASM, the natural semantics and Hoare logic. Those of the SOS stand with the rules.

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum AsmRule {
    Skip,
    Abort,
    Ass,
    Print,
    Seq,
    SeqNext,
    SeqEnd,
    IfTt,
    IfFf,
    IfEnd,
    WhileTt,
    WhileFf,
    WhileAgain,
    Repeat,
    UntilTt,
    UntilFf,
    For,
    ForEnd,
    Var,
    VarEnd,
    Call,
    Return,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum NaturalRule {
    For,
    IfTt,
    IfFf,
    IfErr,
    Var,
    Call,
    Skip,
    Comp,
    WhileTt,
    WhileFf,
    WhileErr,
    RepeatTt,
    RepeatFf,
    RepeatErr,
    Ass,
    Print,
    Abort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum HoareRule {
    #[strum(to_string = ":=")]
    Assignment,
    #[strum(to_string = ";")]
    Sequence,
    #[strum(to_string = "var, frame")]
    VarAndFrame,
    Name,
    Cons,
    Frame,
    If,
    WhileTot,
    While,
    RepeatTot,
    Repeat,
    For,
    Var,
    Call,
    Abort,
    Print,
    Skip,
}
