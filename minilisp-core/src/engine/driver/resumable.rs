//! A run that its owner drives, on a state that is not the thread's. Between two pauses it holds no
//! `Value`, so it can move to another thread with that state.

use super::{Floor, Pacing, Run, Start};
use crate::error::Error;
use crate::heap::cells::RunId;
use crate::heap::value::Value;
use crate::heap::word::Word;
use crate::runtime::State;
use crate::runtime::callout::{Arguments, Callout};
use crate::runtime::stack::Cursor;
use minilisp_syntax::language::rule::Rule;

/// The state's own roots must be in place whenever it is started or resumed.
pub struct Resumable {
    id: RunId,
    cursor: Cursor,
    floor: Floor,
    resumption: (usize, usize),
}

/// Why a run has stopped. Its words are good until the state is next collected.
pub enum Pause {
    Finished(Word),
    Yield,
    Host {
        function: Word,
        arguments: [Word; Arguments::MAX],
        count: usize,
    },
    Output(String),
    /// The reference to store the next input in.
    Input(Word),
}

struct Paced<'a>(&'a mut dyn FnMut() -> bool);

impl Pacing for Paced<'_> {
    const CACHES_HOST: bool = false;
    const IS_PACED: bool = true;

    fn should_yield(&mut self) -> bool {
        (self.0)()
    }
}

impl Resumable {
    pub fn start(
        state: &mut State,
        start: Start<'_>,
        should_yield: &mut dyn FnMut() -> bool,
    ) -> Result<(Self, Pause), Error> {
        let mut run = Run::new();
        let begun = run.begin(state, start);
        run.until_pause(state, begun, should_yield)
    }

    /// `returned` is the outcome of the callout that it paused for, or `None` after a yield.
    pub fn resume(
        self,
        state: &mut State,
        returned: Option<Result<Word, Error>>,
        should_yield: &mut dyn FnMut() -> bool,
    ) -> Result<(Self, Pause), Error> {
        let mut run =
            Run { id: self.id, floor: self.floor, resumption: self.resumption, ..Run::new() };
        run.at.cursor = self.cursor;
        let resumed = match returned {
            Some(returned) => run.resume(state, returned.map(Value::hold)),
            None => state.budget.check_interrupts(),
        };
        run.until_pause(state, resumed, should_yield)
    }
}

impl Run {
    fn until_pause(
        mut self,
        state: &mut State,
        mut last: Result<(), Error>,
        should_yield: &mut dyn FnMut() -> bool,
    ) -> Result<(Resumable, Pause), Error> {
        let pause = loop {
            break match (self.advance(state, last, &mut Paced(should_yield))?, self.callout.take())
            {
                (Some(value), _) => Pause::Finished(value.word()),
                (None, None) => Pause::Yield,
                (None, Some(Callout::Output(text))) => Pause::Output(text),
                (None, Some(Callout::Input(reference))) => Pause::Input(reference.word()),
                (None, Some(Callout::Host(function))) => {
                    let (given, mut arguments) =
                        (self.outgoing.as_slice(), [Word::UNIT; Arguments::MAX]);
                    arguments.iter_mut().zip(given).for_each(|(word, value)| *word = value.word());
                    Pause::Host { function: function.word(), arguments, count: given.len() }
                }
                (None, Some(Callout::Foreign { .. })) => {
                    last = self.resume(state, Err(needs_machine()));
                    continue;
                }
            };
        };
        Ok((
            Resumable {
                id: self.id,
                cursor: self.at.cursor,
                floor: self.floor,
                resumption: self.resumption,
            },
            pause,
        ))
    }
}

#[cold]
fn needs_machine() -> Error {
    let message = "this script has a function that only the machine can run, which can neither wait nor remember";
    Error::of_rule(Rule::HostErr, message)
        .with_help(Some("use `Script::call`, or nest its functions less deeply"))
}
