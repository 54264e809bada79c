using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor;
using Restow.Executor.Runs;

namespace Restow.Platform.Tests.Runs;

/// <summary>A run as a function of its state and one event, with no bus, database or clock.</summary>
public sealed class RunLogicTests
{
    private static readonly NodeRef Cheap = new("eu", "cheap");

    private readonly RunData _data = new();
    private readonly RunLedger _ledger = RunLedger.Of(new PlanSteps(
        [new Slot([.. Enumerable.Range(0, 1000).Select(MoveOf)])],
        [.. Enumerable.Range(0, 1000).Select(number => MoveOf(number).From)]));

    private RunContext _context = new(Guid.NewGuid(), DateTimeOffset.UnixEpoch, new ExecutorSettings()) { Repairs = true, MaxFailures = 100 };

    public RunLogicTests()
    {
        Take(new Tick());
        Review(new(default, 0));
        Answer(StepKind.Cordon, command => new(default, 0, "eu", StepStatus.Done) { Nodes = [.. command.Nodes.Select(node => new NodeReport(node, NodeOutcome.Cordoned))] });
    }

    [Fact]
    public void The_wave_grows_with_each_Ready_pod_and_starts_small_again_after_a_failure()
    {
        Assert.Equal(10, _data.Review.Open!.Allowance);
        Start(Enumerable.Range(0, 10));

        Report(0, MoveOutcome.Started, StepStatus.Working);
        Assert.Equal(11, _data.Review.Open!.Allowance);

        Report(1, MoveOutcome.Failed);
        Review(new(default, 0));
        Assert.Equal(2, _data.Review.Open!.Allowance);
    }

    [Fact]
    public void A_report_changes_only_its_own_move_and_one_batch_carries_all_that_is_open()
    {
        Start(Enumerable.Range(0, 10));
        _ledger.ChangedMoves.Clear();
        _ledger.ChangedNodes.Clear();

        var batch = Assert.Single(Report(3, MoveOutcome.Ready).Messages.Select(sent => sent.Message).OfType<StepBatch>());

        Assert.Equal((3, 0), (Assert.Single(_ledger.ChangedMoves), _ledger.ChangedNodes.Count));
        Assert.Equal([(StepKind.Surge, 9), (StepKind.Prepare, 1)], batch.Steps.CountBy(step => step.Kind).Select(count => (count.Key, count.Value)));
    }

    [Fact]
    public void A_review_that_was_asked_for_before_a_node_was_kept_starts_nothing()
    {
        Start([0]);
        Take(new Tick());
        Report(0, MoveOutcome.Failed);

        Start([1]);

        Assert.Equal(MoveState.Waiting, _ledger.Moves[1].State);
    }

    [Fact]
    public void A_surge_that_stays_blocked_fails_its_move_and_not_the_plan()
    {
        Start([0]);
        void Block() => Answer(StepKind.Surge, _ => new(default, 0, "eu", StepStatus.Blocked) { Reason = "failed calling webhook" });

        Block();
        _context = _context with { Now = _context.Now.AddMinutes(6) };
        Block();
        Answer(StepKind.Undo, _ => new(default, 0, "eu", StepStatus.Done));

        Assert.Equal((MoveState.Failed, null), (_ledger.Moves[0].State, _data.Failure));
        Assert.Contains("failed calling webhook", _ledger.Moves[0].Reason);
    }

    [Theory]
    [InlineData("another target", true)]
    [InlineData("a restart", false)]
    [InlineData("another cluster", false)]
    [InlineData("another workload", false)]
    [InlineData("no repair", false)]
    public void A_repair_that_the_approval_does_not_cover_fails_the_plan(string change, bool isTaken)
    {
        _context = _context with { Repairs = change != "no repair" };
        var move = change switch
        {
            "a restart" => MoveOf(0) with { Kind = MoveKind.Restart },
            "another cluster" => MoveOf(0) with { To = new("us", "cheap") },
            "another workload" => MoveOf(0) with { Workload = "other" },
            _ => MoveOf(0) with { To = new("eu", "other") },
        };

        Review(new(default, 0) { Repairs = [new(0, 1, move, "")] });

        Assert.Equal((isTaken, isTaken), (_ledger.Moves[0].Move == move, _data.Failure is null));
    }

    private static Move MoveOf(int number) => new("shop", $"app-{number}-pod", $"app-{number}", new("eu", $"dear-{number}"), Cheap);

    private RunEffects Take(object message) => new Run(new RunState(_data, _ledger, _context)).Take(message);

    private void Review(CohortReview review) => Take(review with { Step = _data.Review.Open!.Step });

    private void Start(IEnumerable<int> moves) => Review(new(default, 0) { Cohorts = [.. moves.Select(id => new CohortOrder([id]))] });

    private void Answer(StepKind kind, Func<StepCommand, StepReport> answer)
    {
        var command = new RunState(_data, _ledger, _context).OpenSteps.Single(step => step.Command.Kind == kind).Command;
        Take(answer(command) with { Step = command.Step });
    }

    private RunEffects Report(int move, MoveOutcome outcome, StepStatus status = StepStatus.Done)
    {
        var step = _data.Cohorts.Single(cohort => cohort.Moves.Contains(move)).Open.Single().Command.Step;
        return Take(new StepReport(_context.PlanId, step, "eu", status) { Moves = [new(move, outcome)] });
    }
}
