using System.Text.RegularExpressions;
using Restow.Cli.Applying;
using Restow.Cli.Output;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Platform.Tests.Cli;

public sealed class RunOutputTests
{
    private static readonly DateTimeOffset Start = DateTimeOffset.UnixEpoch;

    private static readonly RunProgress Run = new(
        "surging",
        [
            Move(1, "web", MoveState.Moved) with { Repair = "It goes to b, since a is full." },
            Move(2, "cart", MoveState.Starting),
            Move(1, "mail", MoveState.Failed) with { Reason = "no such image\e[2J" },
            Move(3, "gone", MoveState.Dropped),
        ],
        [
            new(new("eu", "web-node"), NodeState.Released),
            new(new("eu", "cart-node"), NodeState.Cordoned, "shop/api is rolling out") { WaitingSince = Start },
            new(new("eu", "mail-node"), NodeState.Kept, "no such image\e[2J"),
            new(new("eu", "gone-node"), NodeState.Kept, "A Pending pod needs it."),
        ])
    {
        Slot = 2,
        StartedAt = Start,
    };

    // It has no body, as in the view that is polled.
    private static readonly PlanResource Plan = new(Guid.Empty, PlanState.Running, "ada", Start, new())
    {
        Summary = new(CostBefore: 10, CostAfter: 2, Moves: 3, Slots: 3, Released: 4),
        Run = Run,
        Releases = [new("eu", "web-node", 2, ReleaseState.Released, Start, null), new("eu", "gone-node", 1, ReleaseState.Returned, Start, Start)],
    };

    [Fact]
    public void Progress_counts_over_the_whole_run_and_tells_each_setback_once()
    {
        using var output = new StringWriter();
        var progress = new ProgressWriter(output);

        progress.Show(Plan);
        progress.Show(Plan with { Run = Run with { Phase = "reviewing", Slot = null } });

        Assert.Equal(
            [
                @"shop/mail failed to move off eu/mail-node: no such image\u001b[2J",
                "eu/mail-node stays: A move off it failed.",
                "eu/gone-node stays: A Pending pod needs it.",
                "eu/cart-node waits: shop/api is rolling out",
                "1 of 4 pods moved, 1 starting, 1 failed, 1 dropped, 1 repaired; 1 of 4 nodes released; saving 1,460.00 of 5,840.00 a month.",
            ],
            Lines(output));
    }

    [Fact]
    public void A_plan_that_succeeded_in_part_gives_its_saving_against_the_promise_and_each_failure()
    {
        using var output = new StringWriter();

        OutcomeWriter.Write(
            Plan with { State = PlanState.Succeeded, Run = Run with { EndedAt = Start.AddSeconds(9) } }, OutputFormat.Table, output);

        Assert.Superset(
            new HashSet<string>
            {
                "Pods moved 1 of 4, in 9 s",
                "Moves failed 1",
                "Nodes released 1 of 4",
                "Saving achieved 1,460.00 of the 5,840.00 a month promised (25.0%)",
                "- The move of shop/web was repaired: It goes to b, since a is full.",
                @"- shop/mail failed to move off eu/mail-node: no such image\u001b[2J",
            },
            Lines(output).ToHashSet());
    }

    [Theory]
    [InlineData(4, 150)]
    [InlineData(5_000, 3_000)]
    [InlineData(50_000, 5_000)]
    public void A_large_run_is_polled_less_often(int moves, int milliseconds)
    {
        var plan = Plan with { Run = Run with { Moves = [.. Enumerable.Repeat(Run.Moves[0], moves)] } };

        Assert.Equal(milliseconds, PollInterval.For(plan, TimeSpan.FromMilliseconds(150)).TotalMilliseconds);
    }

    private static MoveProgress Move(int slot, string pod, MoveState state) =>
        new(slot, new("shop", pod, pod, new("eu", $"{pod}-node"), new("eu", "b")), state);

    private static string[] Lines(StringWriter output) =>
        [.. output.ToString().Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries)
            .Select(line => Regex.Replace(line.Trim(), " +", " "))];
}
