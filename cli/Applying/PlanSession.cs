using System.CommandLine;
using Restow.Cli.Output;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Plans;

namespace Restow.Cli.Applying;

/// <summary>Takes a person at a terminal through one plan: see it, decide, watch it run.</summary>
internal sealed class PlanSession(PlanDesk desk, TextReader input, InvocationConfiguration terminal, OutputFormat format)
{
    private static readonly TimeSpan ShortestPoll = TimeSpan.FromMilliseconds(150);

    private static string Actor => $"cli:{Environment.UserName}";

    public static int ExitCodeOf(PlanResource plan) => plan.State is PlanState.Succeeded or PlanState.Empty or PlanState.Rejected ? CommandLine.Done : CommandLine.Failed;

    public async Task<PlanResource> ProposeAsync(PlanningOptions options, CancellationToken interrupted)
    {
        await terminal.Error.WriteLineAsync("Reading the clusters and planning.");
        var asked = await desk.RequestAsync(options, Actor, interrupted);
        try
        {
            return await UntilAsync(asked, plan => plan.State != PlanState.Solving, interrupted);
        }
        catch (OperationCanceledException)
        {
            // Else the next command on this data would take the search up again.
            await desk.ActAsync(asked.Id, PlanAction.Abort, Actor, "Interrupted.", CancellationToken.None);
            throw;
        }
    }

    /// <param name="lost">The clusters that the plan is to end without.</param>
    public async Task<PlanResource> ResumeAsync(PlanResource plan, string[] lost, CancellationToken interrupted)
    {
        const string Why = "Given up with --abandon.";
        await terminal.Error.WriteLineAsync(
            $"Finishing plan {plan.Id}, which {TerminalText.Clean(plan.Decision!.Actor)} approved at {plan.Decision.Time:u}.");

        // Only a running plan can be abandoned. One that has not started has nothing to clean up, unless it starts meanwhile.
        if (lost.Length > 0 && plan.State == PlanState.Approved)
        {
            plan = await ActAsync(plan, PlanAction.Abort, Why);
            plan = await UntilAsync(plan, latest => latest.State != PlanState.Approved, interrupted);
        }

        foreach (var cluster in lost.Except(plan.LostClusters).TakeWhile(_ => plan.State == PlanState.Running))
        {
            plan = (await desk.AbandonAsync(plan.Id, cluster, Actor, Why, CancellationToken.None))!.Plan;
        }

        return plan;
    }

    /// <summary>The plan stays proposed if the input ends with no answer.</summary>
    public async Task<PlanResource> DecideAsync(PlanResource plan, bool yes, CancellationToken interrupted)
    {
        if (plan.Plan is not null && (format == OutputFormat.Table || !yes))
        {
            WritePlan(plan.Plan, plan.Options);
        }

        if (plan.State != PlanState.Proposed || yes)
        {
            return plan.State == PlanState.Proposed ? await ActAsync(plan, PlanAction.Approve, "Approved with --yes.") : plan;
        }

        // The table says this too, but a long one has scrolled it away.
        await terminal.Error.WriteLineAsync(Environment.NewLine + RunWording.Limits(plan.Summary!, plan.Options));
        await terminal.Error.WriteAsync("Carry out this plan? [y/N] ");
        var answer = Task.Run(input.ReadLine, CancellationToken.None);
        try
        {
            plan = await UntilAsync(plan, latest => answer.IsCompleted || latest.State != PlanState.Proposed, interrupted);
        }
        catch (OperationCanceledException)
        {
            await RejectAsync(plan, "Interrupted at the prompt.");
            throw;
        }
        finally
        {
            await terminal.Error.WriteLineAsync();
        }

        return (plan.State == PlanState.Proposed ? (await answer)?.Trim().ToUpperInvariant() : null) switch
        {
            null => plan,
            "Y" or "YES" => await ActAsync(plan, PlanAction.Approve, "Approved at the prompt."),
            _ => await RejectAsync(plan, "Declined at the prompt."),
        };
    }

    public Task<PlanResource> RejectAsync(PlanResource plan, string comment) => ActAsync(plan, PlanAction.Reject, comment);

    /// <summary>Returns when the run has ended. An interruption aborts it, and still waits for the clusters to be clean.</summary>
    public async Task<PlanResource> FollowAsync(PlanResource plan, CancellationToken interrupted)
    {
        var progress = new ProgressWriter(terminal.Error);
        bool HasEnded(PlanResource latest)
        {
            progress.Show(latest);
            return latest.State is not (PlanState.Approved or PlanState.Running);
        }

        try
        {
            return await UntilAsync(plan, HasEnded, interrupted);
        }
        catch (OperationCanceledException)
        {
            progress.Note("Aborting at the next safe point. Another Ctrl-C leaves at once; the next apply then cleans up.");
            return await UntilAsync(await ActAsync(plan, PlanAction.Abort, "Interrupted."), HasEnded, CancellationToken.None);
        }
    }

    public void WritePlan(Plan plan, PlanningOptions options) =>
        PlanWriter.Write(
            plan, options, OutputFormat.Table, format == OutputFormat.Table ? terminal.Output : terminal.Error, PlanDetail.ForApproval);

    public void WriteResult(PlanResource plan) => OutcomeWriter.Write(plan, format, terminal.Output);

    public async Task<PlanResource> UntilAsync(PlanResource plan, Func<PlanResource, bool> done, CancellationToken cancellation)
    {
        while (!done(plan))
        {
            await Task.Delay(PollInterval.For(plan, ShortestPoll), cancellation);

            // The plan's body never changes and may be large, so it is read once.
            var view = plan.Plan is null ? PlanView.Full : PlanView.Progress;
            var latest = (await desk.FindAsync(plan.Id, view, CancellationToken.None))!;
            plan = latest with { Plan = latest.Plan ?? plan.Plan };
        }

        return plan;
    }

    private async Task<PlanResource> ActAsync(PlanResource plan, PlanAction action, string comment) =>
        (await desk.ActAsync(plan.Id, action, Actor, comment, CancellationToken.None))!.Plan;
}
