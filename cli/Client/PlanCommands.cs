using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Restow.Cli.Output;
using Restow.Cli.Planning;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Planner.Api;
using Restow.Planner.Plans;
using static Restow.Cli.Client.ClientGroup;

namespace Restow.Cli.Client;

/// <summary><c>restow plans</c>.</summary>
internal static class PlanCommands
{
    public static Command Create()
    {
        var plans = new ClientGroup("plans", "Ask a gateway for plans, decide on them, and follow their runs.");
        var id = new Argument<Guid>("ID") { Description = "The plan's id.", CustomParser = ParseId };
        var all = new Option<bool>("--all") { Description = "After the overview, list every node, move and reason." };
        var planning = new PlanningArguments();
        Option<string>[] filters = [Flag("--state", "STATE,...", "Only plans in these states."), Flag("--policy", "NAME", "Only this policy's."), .. Flags.Paging()];

        plans.Add("list", "List plans, newest first.", call => call.ListAsync<PlanResource>(
            $"plans?view=summary&{call.Query(filters)}",
            ["ID", "State", "Created", ">Saving a month", ">Achieved", ">Moves", ">Restarts", "Requested by"],
            ListRow), filters);
        plans.Add(
            "show",
            "Show a plan and its run.",
            call => ShowAsync(call, call.Arguments.GetValue(id), call.Arguments.GetValue(all)),
            id,
            all);
        plans.Add("watch", "Follow a plan until it ends. Ctrl-C leaves it running.", call => new PlanWatch(call, call.Arguments.GetValue(id)).FollowAsync(), id);
        AddPlanning(planning, plans.Add("request", "Ask for a plan, and show it once it is solved.", call => RequestAsync(call, "plans", planning.Read(call.Arguments))));
        AddPlanning(planning, plans.Add("frontier", "Show saving against moves on the live fleet.", call => FrontierAsync(call, planning)));
        AddAction(plans, id, PlanAction.Approve, "Approve a plan that someone else asked for.");
        AddAction(plans, id, PlanAction.Reject, "Reject a plan.");
        AddAction(plans, id, PlanAction.Pause, "Start no more moves of a plan; those in flight finish.");
        AddAction(plans, id, PlanAction.Resume, "Resume a paused plan.");
        AddAction(plans, id, PlanAction.Abort, "Abort a search, or a run at its next safe point.");
        AddAbandon(plans, id);
        return plans.Command;
    }

    public static async Task RequestAsync(Call call, string path, object? body)
    {
        var asked = await call.PostAsync<PlanResource>(path, body);
        call.Note($"Solving plan {asked.Id}.");
        var solved = await new PlanWatch(call, asked.Id).UntilAsync(plan => plan.State != PlanState.Solving);
        Show(call, solved);
        call.ExitCode = solved.State is PlanState.Failed or PlanState.Aborted ? CommandLine.Failed : CommandLine.Done;
    }

    private static string?[] ListRow(PlanResource plan) =>
    [
        $"{plan.Id}",
        Query.Spell(plan.State),
        Call.Time(plan.CreatedAt),
        plan.PromisedSaving is { } promised ? Figures.Monthly(promised, plan.Summary?.Currency) : null,
        plan is { Decision: not null, State: not PlanState.Rejected } ? Figures.Monthly(plan.AchievedSaving) : null,
        plan.Summary?.Moves.ToString(CultureInfo.InvariantCulture),
        plan.Summary?.Restarts.ToString(CultureInfo.InvariantCulture),
        plan.RequestedBy,
    ];

    private static Guid ParseId(ArgumentResult given)
    {
        if (!Guid.TryParse(given.Tokens[0].Value, out var id))
        {
            given.AddError($"{given.Tokens[0].Value} is not a plan's id; restow plans lists them.");
        }

        return id;
    }

    // Prices and latencies are the server's own.
    private static void AddPlanning(PlanningArguments planning, Command command)
    {
        planning.AddTo(command);
        command.Options.Where(option => option.Name is "--prices" or "--latency").ToList().ForEach(option => command.Options.Remove(option));
    }

    private static void AddAction(ClientGroup plans, Argument<Guid> id, PlanAction action, string description)
    {
        var (comment, digest) = (Flags.Comment(), Flag("--digest", "DIGEST", "Refuse unless the plan has this digest, as restow plans show gave it."));
        plans.Add(Query.Spell(action), description, async call => WriteStatus(call, await call.PostAsync<PlanResource>(
            $"plans/{call.Arguments.GetValue(id)}/{Query.Spell(action)}",
            new DecisionRequest(call.Arguments.GetValue(comment), call.Arguments.GetValue(digest)))), id, comment, digest);
    }

    private static void AddAbandon(ClientGroup plans, Argument<Guid> id)
    {
        var (cluster, comment) = (Flag("--cluster", "NAME", "The cluster that will never answer again."), Flags.Comment());
        cluster.Required = true;
        async Task AbandonAsync(Call call)
        {
            var request = new AbandonRequest(call.Arguments.GetValue(cluster), call.Arguments.GetValue(comment));
            WriteStatus(call, await call.PostAsync<PlanResource>($"plans/{call.Arguments.GetValue(id)}/abandon", request));
        }

        const string Description = "Fail a run without a cluster that is lost for good. That cluster keeps whatever the plan left in it.";
        plans.Add("abandon", Description, AbandonAsync, id, cluster, comment);
    }

    private static async Task FrontierAsync(Call call, PlanningArguments planning) => call.WriteList(
        await call.PostAsync<Page<FrontierItem>>("plans/frontier", planning.Read(call.Arguments)),
        [">--disruption-cost", ">Moves", ">Slots", ">Released", ">Saving a month"],
        point => [point.DisruptionCost.ToString("0.#########", CultureInfo.InvariantCulture), $"{point.Summary.Moves}", $"{point.Summary.Slots}", $"{point.Summary.Released}", Figures.Monthly(point.Summary.Saving)]);

    private static async Task ShowAsync(Call call, Guid id, bool all) =>
        Show(call, await call.GetAsync<PlanResource>($"plans/{id}"), all ? PlanDetail.All : PlanDetail.Overview);

    private static void Show(Call call, PlanResource plan, PlanDetail detail = PlanDetail.Overview)
    {
        if (plan.Plan is not null && call.Format == OutputFormat.Table)
        {
            PlanWriter.Write(plan.Plan, plan.Options, OutputFormat.Table, call.Output, detail, $"restow plans show {plan.Id} --all");
            call.Output.WriteLine();
        }

        WriteStatus(call, plan);
        if (plan.Run is { } run && call.Format == OutputFormat.Table)
        {
            call.Output.WriteLine();
            call.Write(plan, report => RunTable.Write(plan, run, report));
        }
    }

    private static void WriteStatus(Call call, PlanResource plan) => call.WritePairs(
        plan,
        ("Plan", $"{plan.Id}"),
        ("State", $"{Query.Spell(plan.State)}{(plan.Reason is null ? "" : $": {plan.Reason}")}"),
        ("Requested by", $"{plan.RequestedBy}, {Call.Time(plan.CreatedAt)}"),
        ("Trigger", plan.Trigger),
        ("Purchases", plan.Summary?.PurchaseNotice()),
        ("Restarts", plan.Summary?.RestartNotice()),
        ("Jobs", plan.Summary?.JobNotice(plan.Options)),
        ("Limits", plan.Summary is { Released: > 0 } summary ? RunWording.Limits(summary, plan.Options) : null),
        ("Saving", plan is { Run: null, Releases.Count: > 0, PromisedSaving: { } promised }
            ? RunWording.Saving(plan.AchievedSaving, promised)
            : null),
        ("Approvals", plan.State == PlanState.Proposed || plan.Approvals.Count > 0 ? $"{plan.Approvals.Count} of {plan.ApprovalsNeeded}" : null),
        ("Approved by", Wording.Some(plan.Approvals.Select(approval => approval.Actor))),
        ("Expires", plan.ExpiresAt is null ? null : Call.Time(plan.ExpiresAt)),
        ("Held", plan.Aborting ? "It is being aborted." : plan.Paused ? "It is paused." : null),
        ("Declared lost", string.Join(", ", plan.LostClusters)),
        ("Waits", plan.Wait?.Reason),
        ("Digest", plan.Digest));
}
