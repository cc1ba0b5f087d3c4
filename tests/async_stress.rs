//! Thousands of calls on a runtime of several threads, some of which are cancelled or panic.

use minilisp::{Handle, Instance, Rule, Script};
use minilisp_test_support::guards::{Guard, Guards};
use minilisp_test_support::polling::later;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::pin::pin;
use std::task::Poll;

const RULES: &str = r#"
(define calls (ref 0))
(define (count _) (val calls))
(define (work id rounds ending given)
  (let* ((_ (:= calls (+ (val calls) 1)))
         (own (open ()))
         (items (map (lambda (k) (str id "/" k)) (range 0 (* 40 rounds))))
         (total (sum (map (lambda (k) (apply (lambda (n) (+ n id)) (echo own k))) (range 0 rounds)))))
    (match ending
      [0 (crash given)]
      [1 (/ id 0)]
      [_ (total, (last items), (length (map str [given, own])))])))"#;

type Answer = (i64, String, i64);

#[derive(Clone, Copy)]
struct Job {
    id: i64,
    rounds: i64,
    ending: i64,
    /// It is cancelled if it needs more.
    polls: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum End {
    Panicked,
    Failed,
    Cancelled,
    Answered,
}

impl Job {
    fn random(id: i64, random: &mut TestRng) -> Self {
        let (rounds, ending) = (random.random_range(1..8), random.random_range(0..10));
        Self { id, rounds, ending, polls: random.random_range(1..30) }
    }

    fn arguments(self, guards: &Guards) -> (i64, i64, i64, Handle<Guard>) {
        (self.id, self.rounds, self.ending, guards.make())
    }

    /// Runs the call, and checks how it ends.
    async fn check(self, call: impl Future<Output = Result<Answer, minilisp::Error>>) -> End {
        let (mut call, mut polls) = (pin!(call), 0);
        let result = std::future::poll_fn(|task| {
            polls += 1;
            if polls > self.polls {
                return Poll::Ready(Err(End::Cancelled));
            }
            match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                call.as_mut().poll(task)
            })) {
                Ok(polled) => polled.map(Ok),
                Err(_) => Poll::Ready(Err(End::Panicked)),
            }
        });
        let Self { id, rounds, ending, .. } = self;
        match result.await {
            Err(end) => {
                assert!(end == End::Cancelled || ending == 0);
                end
            }
            Ok(Err(error)) => {
                assert_eq!((ending, error.rule()), (1, Some(Rule::DivZero)), "{error}");
                End::Failed
            }
            Ok(Ok(answer)) => {
                let total = (0..rounds).map(|k| k + id).sum();
                assert!(ending > 1);
                assert_eq!(answer, (total, format!("{id}/{}", 40 * rounds - 1), 2));
                End::Answered
            }
        }
    }
}

async fn on_instance(mut instance: Instance, jobs: Vec<Job>, guards: Guards) -> Vec<End> {
    let mut ends = Vec::new();
    for job in jobs {
        ends.push(job.check(instance.call_async("work", job.arguments(&guards))).await);
        assert_eq!(instance.call::<usize>("count", ((),)).unwrap(), ends.len());
    }
    ends
}

#[test]
fn every_result_is_right_and_every_handle_is_dropped() {
    let guards = Guards::default();
    let maker = guards.clone();
    let rules = Script::builder()
        .define_async("open", move || later(maker.make()))
        .define_async("echo", |guard: Handle<Guard>, n: i64| async move {
            tokio::task::yield_now().await;
            drop(guard);
            n
        })
        .define("apply", |function: minilisp::Value, n: i64| function.call::<i64>((n,)))
        // Unlike `panic!`, this prints nothing.
        .define_async("crash", |guard: Handle<Guard>| async {
            std::panic::resume_unwind(Box::new(later(guard).await)) as ()
        })
        .parse("stress.lisp", RULES)
        .unwrap();
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(4).build().unwrap();
    let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);

    let mut tasks = Vec::new();
    for id in 0..3000 {
        let (job, rules, guards) = (Job::random(id, random), rules.clone(), guards.clone());
        tasks.push(runtime.spawn(async move {
            vec![job.check(rules.call_async("work", job.arguments(&guards))).await]
        }));
    }
    for _ in 0..100 {
        let jobs = (0..20).map(|id| Job::random(id, random)).collect();
        tasks.push(runtime.spawn(on_instance(rules.instance(), jobs, guards.clone())));
    }
    let ends: Vec<_> = tasks.into_iter().flat_map(|task| runtime.block_on(task).unwrap()).collect();

    assert_eq!((ends.len(), guards.alive()), (5000, 0));
    for end in [End::Panicked, End::Failed, End::Cancelled, End::Answered] {
        assert!(ends.iter().filter(|&&other| other == end).count() > 100, "{end:?}");
    }
}
