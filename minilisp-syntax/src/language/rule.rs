//! The names of the machine's rules.

use std::fmt;

macro_rules! rules {
    ($($group:ident { $($variant:ident $name:literal $doc:literal)* })*) => {
        /// A rule of the CE machine: contextual, base or error. It displays as the language
        /// reference spells it.
        ///
        /// ```
        /// use minilisp::{Rule, minilisp};
        ///
        /// let rules: Vec<Rule> = minilisp! { (* (+ 1 2) 3) }.trace().map(|step| step.rule()).collect();
        /// assert_eq!(rules, [Rule::AddNum, Rule::MultNum]);
        /// assert_eq!(Rule::AddNum.to_string(), "Add-Num");
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule { $($(#[doc = concat!("`", $name, "`: ", $doc)] $variant,)*)* }

        /// What a rule does, or when it applies.
        pub fn meaning(rule: Rule) -> &'static str {
            match rule { $($(Rule::$variant => $doc,)*)* }.trim_end_matches('.')
        }

        /// Every rule, with its name and its part in the machine.
        pub const RULES: &[(Rule, &str, Role)] = &[$($((Rule::$variant, $name, Role::$group),)*)*];
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Contextual,
    Base,
    Error,
}

rules! {
    Contextual {
        BinLeft "Bin-Left" "the step is in the left operand."
        BinRight "Bin-Right" "the step is in the right operand."
        UnArg "Un-Arg" "the step is in the only operand."
        IfGuard "If-Guard" "the step is in the guard."
        AppFun "App-Fun" "the step is in the function."
        AppArg "App-Arg" "the step is in the argument."
        PairLeft "Pair-Left" "the step is in the first part of a pair."
        PairRight "Pair-Right" "the step is in the second part of a pair."
        TuplePart "Tuple-Part" "the step is in a part of a tuple that is not a pair."
        ProjArg "Proj-Arg" "the step is in the operand of `proj`."
        CatchBody "Catch-Body" "the step is in the body of `catchin`."
    }
    Base {
        LookupHit "Lookup-Hit" "a name becomes the value of its newest binding."
        LamClos "Lam-Clos" "a `lambda` captures the environment."
        AppBeta "App-Beta" "a closure's body runs with its parameter bound."
        Letrec "Letrec" "makes recursive closures and binds them."
        IfTrue "If-True" "takes the first branch."
        IfFalse "If-False" "takes the second branch."
        AddNum "Add-Num" "adds."
        SubNum "Sub-Num" "subtracts."
        MultNum "Mult-Num" "multiplies."
        NegNum "Neg-Num" "negates."
        Add1Num "Add1-Num" "adds one."
        Sub1Num "Sub1-Num" "subtracts one."
        DivNum "Div-Num" "divides, rounding down."
        ModNum "Mod-Num" "gives the remainder, with the divisor's sign."
        ExptZero "Expt-Zero" "the exponent 0 gives 1."
        ExptNum "Expt-Num" "raises to a positive power."
        SqrtNum "Sqrt-Num" "gives the square root, rounded down."
        EqNum "Eq-Num" "`=` on numbers or strings."
        NeNum "Ne-Num" "`!=` on numbers or strings."
        LtNum "Lt-Num" "`<` on numbers or strings."
        LeNum "Le-Num" "`<=` on numbers or strings."
        GtNum "Gt-Num" "`>` on numbers or strings."
        GeNum "Ge-Num" "`>=` on numbers or strings."
        NotBase "Not-Base" "negates a boolean."
        AndBool "And-Bool" "`and` on two booleans."
        OrBool "Or-Bool" "`or` on two booleans."
        FstPair "Fst-Pair" "gives the first part of a pair."
        SndPair "Snd-Pair" "gives the second part of a pair."
        ProjTuple "Proj-Tuple" "gives a part of a tuple."
        NullList "Null-List" "tells `[]` from a pair."
        RefNew "Ref-New" "makes a reference."
        RefGet "Ref-Get" "reads a reference."
        RefSet "Ref-Set" "stores in a reference, and gives the value stored."
        RefEq "Ref-Eq" "tells whether two references are the same one."
        Output "Output" "emits a printed value."
        Input "Input" "stores the next input integer in a reference."
        CatchVal "Catch-Val" "the body of `catchin` gave a value."
        CatchFail "Catch-Fail" "a `fail` is caught, and the handler runs."
        HostCall "Host-Call" "applies a Rust function, or one from another evaluator, program or interpreter."
        Force "Force" "under normal order, needs the value of a delayed expression."
    }
    Error {
        LookupMiss "Lookup-Miss" "nothing binds the name."
        AppErr "App-Err" "what is applied is not a function."
        IfErr "If-Err" "the guard is not a boolean."
        ArithErr "Arith-Err" "an operand of arithmetic is not a number."
        CmpErr "Cmp-Err" "the operands of a comparison are not two numbers or two strings."
        NotErr "Not-Err" "the operand of `not` is not a boolean."
        LogicErr "Logic-Err" "an operand of `and` or `or` is not a boolean."
        FstErr "Fst-Err" "the operand of `fst` is not a pair."
        SndErr "Snd-Err" "the operand of `snd` is not a pair."
        ProjErr "Proj-Err" "the operand of `proj` is not a tuple with that part."
        NullErr "Null-Err" "the operand of `null?` is not a list."
        RefErr "Ref-Err" "the operand is not a reference."
        TypeError "TypeError" "the program raised `typeerror`."
        DivZero "Div-Zero" "the divisor is zero."
        ExptNeg "Expt-Neg" "the exponent is negative."
        SqrtNeg "Sqrt-Neg" "the operand of `sqrt` is negative."
        EmptyList "Empty-List" "`[]` has no parts."
        InputEnd "Input-End" "there is no more input."
        Error "Error" "the program raised `error`."
        Fail "Fail" "nothing caught a `fail`."
        HostErr "Host-Err" "a Rust function failed, or a value could not be converted."
        Limit "Limit" "the run passed one of its limits, or was stopped."
    }
    // A program may have cast a rule to a number, so new ones go last.
    Contextual {
        RecordPart "Record-Part" "the step is in a field of a record, or in the record that is copied."
        FieldArg "Field-Arg" "the step is in the record whose field is taken."
        VariantPart "Variant-Part" "the step is in a part of a variant."
        MatchArg "Match-Arg" "the step is in the value of a `match`."
        MatchGuard "Match-Guard" "the step is in the guard of a clause."
        StrArg "Str-Arg" "the step is in an operand of `str`, or in the message of `error`."
    }
    Base {
        FieldGet "Field-Get" "gives a field of a record."
        FieldSet "Field-Set" "copies a record, with other values in some fields."
        MatchCase "Match-Case" "picks the next clause whose case fits, and binds its names."
        LibCall "Lib-Call" "applies `str` or a built-in function."
    }
    Error {
        FieldErr "Field-Err" "the value is not a record, or has no such field."
        LibErr "Lib-Err" "a built-in function was given the wrong kind of argument."
        MatchMiss "Match-Miss" "no clause fits the value."
        NotFinite "Not-Finite" "an infinite float, or NaN, cannot become an integer."
        Incomparable "Incomparable" "functions, references, arrays and handles have no place in the order of data."
        OutOfRange "Out-Of-Range" "a position, a size, a shift or a character's number is out of its range."
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(RULES[*self as usize].1)
    }
}

pub fn is_error(rule: Rule) -> bool {
    RULES[rule as usize].2 == Role::Error
}

/// The error rule with this name, or the name that was probably meant.
pub fn error_rule(name: &str) -> Result<Rule, Option<&'static str>> {
    let errors = || RULES.iter().filter(|row| row.2 == Role::Error);
    let found = errors().find(|row| row.1 == name).map(|row| row.0);
    found.ok_or_else(|| crate::diagnostic::closest(name, errors().map(|row| row.1)))
}
