using Restow.Contracts.Api;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>The previous release is killed in mid-run, and this release finishes the run from its database.</summary>
public sealed class RunningPlanTests
{
    /// <summary>By name: the fleet, and the phase and the request at which the previous release is killed.</summary>
    private static readonly Dictionary<string, Moment> Moments = new()
    {
        ["a review"] = new(TwoSlots, "reviewing", request => request.Verb == "list"),
        ["the first cordon"] = new(TwoSlots, "cordoning", Writes(Kinds.Node)),
        ["the first replacement"] = new(TwoSlots, "surging", Writes(Kinds.Pod)),
        ["an old pod's deletion cost"] = new(TwoSlots, "committing", Writes(Kinds.Pod)),
        ["a hold across clusters"] = new(Fleets.TwoClusters, "preparing", Writes(Kinds.Pod)),
        ["the target's scale-up"] = new(Fleets.TwoClusters, "committing", Writes(Kinds.Deployment)),
        ["the gap between two clusters"] = new(Fleets.TwoClusters, "confirming", Writes("Lease")),
        ["the source's scale-down"] = new(Fleets.TwoClusters, "retiring", Writes(Kinds.Deployment)),
        ["an eviction"] = new(Stateful, "evicting", request => request is { IsEviction: true, Mutates: true }),
        ["the wait for a successor"] = new(Stateful, "awaiting", Writes("Lease")),
        ["the first release"] = new(TwoSlots, "finishing", Writes(Kinds.Node)),
    };

    public static TheoryData<DatabaseKind, string> DatabasesAndMoments => PreviousRelease.TriesEveryCase
        ? [.. Enum.GetValues<DatabaseKind>().SelectMany(_ => Moments.Keys, (database, moment) => (database, moment))]
        :
        [
            (DatabaseKind.Sqlite, "the first replacement"),
            (DatabaseKind.Sqlite, "an old pod's deletion cost"),
            (DatabaseKind.Sqlite, "an eviction"),
            (DatabaseKind.Sqlite, "the first release"),
            (DatabaseKind.Postgres, "the gap between two clusters"),
        ];

    [TheoryIfSet(PreviousRelease.Variable)]
    [MemberData(nameof(DatabasesAndMoments))]
    public async Task A_run_finishes_though_the_upgrade_comes_at(DatabaseKind database, string moment)
    {
        var (clusters, phase, request) = Moments[moment];
        await using var installation = await Installation.StartOldAsync(clusters(), database);
        var plan = await installation.ProposeAsync();
        using var breakpoint = BreakIn(installation, plan, phase, request);
        await installation.ApproveAsync(plan);
        await breakpoint.UntilReachedAsync();
        Assert.Equal(phase, (await installation.ReadAsync(plan)).Run!.Phase);

        await installation.UpgradeAsync(breakpoint);

        await installation.AssertCarriedOutAsync(await installation.EndUnchangedAsync(plan));
    }

    [TheoryIfSet(PreviousRelease.Variable)]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task A_paused_run_stays_paused_and_finishes_once_it_is_resumed(DatabaseKind database)
    {
        await using var installation = await Installation.StartOldAsync(TwoSlots(), database);
        var plan = await installation.ProposeAsync();
        using (await RunToFirstReplacementAsync(installation, plan))
        {
            await installation.PostAsync($"plans/{plan.Id}/pause");
        }

        await installation.UntilPhaseAsync(plan, "paused");

        await installation.UpgradeAsync();
        var paused = await installation.ReadAsync(plan);
        Assert.Equal((true, MoveState.Waiting), (paused.Paused, paused.Run!.Moves[^1].State));
        await installation.PostAsync($"plans/{plan.Id}/resume");

        await installation.AssertCarriedOutAsync(await installation.EndUnchangedAsync(plan));
    }

    [TheoryIfSet(PreviousRelease.Variable)]
    [InlineData(DatabaseKind.Sqlite, "inspecting")]
    [InlineData(DatabaseKind.Sqlite, "undoing")]
    public async Task A_slot_that_was_stopped_is_undone_and_later_run_again(DatabaseKind database, string phase)
    {
        await using var installation = await Installation.StartOldAsync(Fleets.TwoClusters(), database);
        var plan = await installation.ProposeAsync();
        using var surging = await RunToFirstReplacementAsync(installation, plan);
        using var breakpoint = BreakIn(installation, plan, phase, Writes("Lease"));
        await installation.PostAsync("execution/stop");
        surging.Dispose();
        await breakpoint.UntilReachedAsync();

        await installation.UpgradeAsync(breakpoint);
        await installation.UntilPhaseAsync(plan, "paused");
        Assert.Empty(installation.Fleet.Replacements());
        await installation.PostAsync("execution/start");

        await installation.AssertCarriedOutAsync(await installation.EndUnchangedAsync(plan));
    }

    private static ClusterBuilder[] TwoSlots() => [Fleets.TwoSlots()];

    private static ClusterBuilder[] Stateful() => [Fleets.Stateful()];

    private static Func<ApiRequest, bool> Writes(string kind) => request => request.Mutates && request.Kind == kind;

    private static Breakpoint BreakIn(
        Installation installation, PlanResource plan, string phase, Func<ApiRequest, bool> matches) =>
        new(installation.Fleet, async request =>
            matches(request) && (await installation.ReadAsync(plan)).Run?.Phase == phase);

    private static async Task<Breakpoint> RunToFirstReplacementAsync(Installation installation, PlanResource plan)
    {
        var breakpoint = BreakIn(installation, plan, "surging", Writes(Kinds.Pod));
        await installation.ApproveAsync(plan);
        await breakpoint.UntilReachedAsync();
        return breakpoint;
    }

    private sealed record Moment(Func<ClusterBuilder[]> Clusters, string Phase, Func<ApiRequest, bool> Request);
}
