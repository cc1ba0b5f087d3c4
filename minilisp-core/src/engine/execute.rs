//! The loop that runs instructions for as long as each meets its common case.

use super::apply::{CallSite, Mode, Next, apply};
use super::op::Op;
use super::{Cursor, Frame, Handler};
use crate::ast::Binary;
use crate::runtime::State;
use crate::runtime::cells::{Forcing, RunId, Status};
use crate::runtime::functions::{Arity, Signature};
use crate::runtime::heap::{Header, Heap, Kind};
use crate::runtime::word::Word;

/// Why the loop stopped. The instruction at the cursor has not run.
pub enum Stop {
    Halt,
    /// It needs more fuel, heap or stack.
    Poll,
    /// It met something other than its common case.
    Slow,
}

/// The entry of a closure that takes exactly these arguments, none of which it has taken yet.
#[inline(always)]
fn exact_entry(heap: &Heap, function: Word, first_argument: Word, arity: Arity) -> Option<usize> {
    let signature =
        heap.is(function, Kind::Closure).then(|| Signature::decode(heap.field(function, 0)))?;
    (signature.arity == arity && first_argument != Word::TAKEN).then_some(signature.entry as usize)
}

pub fn execute(state: &mut State, cursor: &mut Cursor, run: RunId) -> Stop {
    let State { heap, code: space, stack, frames, handlers, budget, .. } = state;
    let (code, stack, margin) = (&space.ops[..], &mut stack[..], space.margin());
    let Cursor { mut pc, mut base } = *cursor;
    let mut fuel = budget.fuel;
    let mut registers = &mut stack[base..];

    let stop = 'run: loop {
        macro_rules! r {
            ($register:expr) => {
                registers[$register as usize]
            };
        }
        macro_rules! common {
            ($value:expr) => {
                match $value {
                    Some(value) => value,
                    None => break 'run Stop::Slow,
                }
            };
        }
        macro_rules! binary {
            ($to:expr, $op:expr, $a:expr, $b:expr) => {
                r![$to] = common!(r![$a].immediate($op, $b))
            };
        }
        macro_rules! goto {
            ($target:expr) => {{
                pc = $target as usize;
                continue 'run;
            }};
        }
        macro_rules! jump_if {
            ($op:ident, $a:expr, $b:expr, $target:expr) => {
                if common!(r![$a].immediate(Binary::$op, $b)) == Word::TRUE {
                    goto!($target);
                }
            };
        }
        macro_rules! poll_if {
            ($condition:expr) => {
                if $condition {
                    break 'run Stop::Poll;
                }
            };
        }
        macro_rules! take_step {
            () => {
                poll_if!(fuel == 0);
                fuel -= 1;
            };
        }
        macro_rules! prepare_call {
            () => {
                poll_if!(registers.len() < margin);
                take_step!();
            };
        }
        macro_rules! enter {
            ($entry:expr, $window:expr, $to:expr) => {{
                frames.push(Frame::new(pc, pc + 1, base, base + $to as usize));
                base += $window as usize;
                registers = &mut stack[base..];
                goto!($entry);
            }};
        }
        macro_rules! give {
            ($value:expr) => {{
                let (value, frame) = ($value, common!(frames.pop()));
                stack[frame.result as usize] = value;
                base = frame.base as usize;
                registers = &mut stack[base..];
                goto!(frame.resume);
            }};
        }
        macro_rules! apply_any {
            ($window:expr, $arity:expr, $mode:expr) => {{
                let site = CallSite { window: $window as usize, arity: $arity, mode: $mode };
                match apply(heap, stack, frames, Cursor { pc, base }, site) {
                    Next::At(next) => Cursor { pc, base } = next,
                    Next::Stop(stop) => {
                        // A poll retries the call, which takes its step then.
                        fuel += u64::from(matches!(stop, Stop::Poll));
                        break 'run stop;
                    }
                }
                registers = &mut stack[base..];
                continue 'run;
            }};
        }

        match code[pc] {
            Op::Move { to, from } => r![to] = r![from],
            Op::Constant { to, value } => r![to] = value,
            Op::Captured { to, index } => r![to] = heap.field(r![0], 1 + index as usize),

            Op::Add { to, a, b } => binary!(to, Binary::Add, a, r![b]),
            Op::Sub { to, a, b } => binary!(to, Binary::Sub, a, r![b]),
            Op::Mul { to, a, b } => binary!(to, Binary::Mul, a, r![b]),
            Op::Div { to, a, b } => binary!(to, Binary::Div, a, r![b]),
            Op::Mod { to, a, b } => binary!(to, Binary::Mod, a, r![b]),
            Op::AddSmall { to, a, b } => binary!(to, Binary::Add, a, Word::from_i32(b)),
            Op::MulSmall { to, a, b } => binary!(to, Binary::Mul, a, Word::from_i32(b)),
            Op::DivSmall { to, a, b } => binary!(to, Binary::Div, a, Word::from_i32(b)),
            Op::ModSmall { to, a, b } => binary!(to, Binary::Mod, a, Word::from_i32(b)),
            Op::Test { op, to, a, b } => binary!(to, op, a, r![b]),
            Op::TestSmall { op, to, a, b } => binary!(to, op, a, Word::from_i32(b)),
            Op::Not { to, a } => r![to] = Word::boolean(!common!(r![a].as_bool())),
            Op::IsNull { to, a } => r![to] = Word::boolean(common!(r![a].is_null())),

            Op::Pair { to, a, b } => {
                poll_if!(heap.is_full());
                r![to] = heap.pair(r![a], r![b]);
            }
            Op::Tuple { to, first, count } => {
                poll_if!(heap.is_full());
                r![to] =
                    heap.object(Kind::Tuple, 0, &registers[first as usize..][..count as usize]);
            }
            Op::Fst { to, a } => r![to] = heap.word_at(common!(r![a].as_pair())),
            Op::Snd { to, a } => r![to] = heap.word_at(common!(r![a].as_pair()) + 1),
            Op::Proj { to, a, index } => {
                r![to] = *common!(common!(heap.parts(r![a])).get(index as usize))
            }
            Op::NewRef { to, a } => {
                poll_if!(heap.is_full());
                r![to] = heap.new_ref(r![a]);
            }
            Op::Get { to, a } if heap.is(r![a], Kind::Ref) => r![to] = heap.content(r![a]),
            Op::Set { to, a, b } if heap.is(r![a], Kind::Ref) => {
                heap.store(r![a], r![b]);
                r![to] = r![b];
            }

            Op::Jump { target } => goto!(target),
            Op::JumpIf { when, a, target } => {
                if common!(r![a].as_bool()) == when {
                    goto!(target);
                }
            }
            Op::JumpNull { a, target } => {
                if common!(r![a].is_null()) {
                    goto!(target);
                }
            }
            Op::JumpPair { a, target } => {
                if !common!(r![a].is_null()) {
                    goto!(target);
                }
            }
            Op::JumpLess { a, b, target } => jump_if!(Lt, a, r![b], target),
            Op::JumpLessEq { a, b, target } => jump_if!(Le, a, r![b], target),
            Op::JumpEq { a, b, target } => jump_if!(Eq, a, r![b], target),
            Op::JumpNe { a, b, target } => jump_if!(Ne, a, r![b], target),
            Op::JumpLessSmall { a, b, target } => jump_if!(Lt, a, Word::from_i32(b), target),
            Op::JumpGreaterEqSmall { a, b, target } => jump_if!(Ge, a, Word::from_i32(b), target),
            Op::JumpEqSmall { a, b, target } => jump_if!(Eq, a, Word::from_i32(b), target),
            Op::JumpNeSmall { a, b, target } => jump_if!(Ne, a, Word::from_i32(b), target),
            Op::Loop { target } => {
                take_step!();
                goto!(target);
            }
            Op::MoveLoop { to, from, target } => {
                take_step!();
                r![to] = r![from];
                goto!(target);
            }

            Op::Closure { to, arity, target } => {
                poll_if!(heap.is_full());
                let is_capture = |op: &&Op| {
                    matches!(op, Op::CaptureRegister { .. } | Op::CaptureCaptured { .. })
                };
                let count = code[pc + 1..].iter().take_while(is_capture).count();
                let closure = heap.begin(Header::new(
                    Kind::Closure,
                    1 + count,
                    common!(space.sites[pc].unit),
                ));
                heap.push_field(Signature { arity, entry: target }.encode());
                for capture in &code[pc + 1..][..count] {
                    heap.push_field(match *capture {
                        Op::CaptureRegister { from } => r![from],
                        Op::CaptureCaptured { index } => heap.field(r![0], 1 + index as usize),
                        _ => Word::UNIT,
                    });
                }
                r![to] = closure;
                pc += count;
            }
            Op::Tie { closure, index, value } => {
                let closure = heap.thunk(r![closure]).map_or(r![closure], |(inner, _)| inner);
                heap.set_field(closure, 1 + index as usize, r![value]);
            }
            Op::Delay { to, closure } => r![to] = heap.new_thunk(r![closure], Status::Delayed),
            Op::Force { to, a, scratch } => {
                poll_if!(fuel == 0 || registers.len() < margin);
                match heap.force(r![a], run) {
                    Forcing::Value(value) => {
                        r![to] = value;
                        pc += 1;
                    }
                    Forcing::Run(closure) => {
                        fuel -= 1;
                        (r![scratch], r![scratch + 1]) = (r![a], closure);
                        let entry = common!(
                            heap.is(closure, Kind::Closure)
                                .then(|| Signature::decode(heap.field(closure, 0)).entry)
                        );
                        enter!(entry, scratch + 1, scratch + 1);
                    }
                    Forcing::NeedsItself => {
                        r![scratch + 1] = Word::UNIT;
                        break Stop::Slow;
                    }
                }
            }
            Op::Update { to, scratch } => {
                heap.fulfil(r![scratch], r![scratch + 1]);
                r![to] = r![scratch + 1];
            }

            Op::CallKnown { to, window, target } => {
                prepare_call!();
                enter!(target, window, to);
            }
            Op::TailCallKnown { window, count, target } => {
                take_step!();
                (0..count).for_each(|at| r![at] = r![window + at]);
                goto!(target);
            }
            Op::Call { to, window, arity } => {
                prepare_call!();
                match exact_entry(heap, r![window], r![window + 1], arity) {
                    Some(entry) => enter!(entry, window, to),
                    None => apply_any!(window, arity, Mode::Call { to }),
                }
            }
            Op::TailCall { window, arity } => {
                prepare_call!();
                let Some(entry) = exact_entry(heap, r![window], r![window + 1], arity) else {
                    apply_any!(window, arity, Mode::Tail)
                };
                (0..arity.count() + 1).for_each(|at| r![at] = r![window as usize + at]);
                goto!(entry);
            }
            Op::Settle { window, arity } => {
                let waits = |it: Signature| {
                    it.arity.count() > arity.count() && it.arity.convention() == arity.convention()
                };
                if !heap.signature(r![window]).is_some_and(waits) {
                    prepare_call!();
                    apply_any!(window, arity, Mode::Settle);
                }
            }
            Op::Return { from } => give!(r![from]),
            Op::ReturnConstant { value } => give!(value),

            Op::PushHandler { target } => handlers
                .push(Handler { at: Cursor { pc: target as usize, base }, frames: frames.len() }),
            Op::PopHandler => _ = handlers.pop(),
            Op::Halt => break Stop::Halt,
            Op::Get { .. }
            | Op::Set { .. }
            | Op::Slow
            | Op::Complete
            | Op::CaptureRegister { .. }
            | Op::CaptureCaptured { .. } => break Stop::Slow,
        }
        pc += 1;
    };
    budget.fuel = fuel;
    *cursor = Cursor { pc, base };
    stop
}
