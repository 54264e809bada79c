using Restow.Agent.Api;
using Restow.Agent.Buying;
using Restow.Agent.Moves;
using Restow.Agent.Nodes;
using Restow.Agent.Restarts;
using Restow.Contracts.Messages;

namespace Restow.Agent.Steps;

/// <summary>What each kind of step does. All can be run again from any point, by any replica.</summary>
internal static class StepWork
{
    /// <param name="isActive">The plan holds this cluster: it has cordoned here, and has not been abandoned.</param>
    public static async Task RunAsync(Step step, bool isActive, CancellationToken cancellation)
    {
        var command = step.Command;
        try
        {
            await (command.Kind switch
            {
                StepKind.Cordon => new Cordons(step.Cluster, step.Plan).SetAsync(step, cancellation),
                StepKind.Surge => new Surge(step).RunAsync(cancellation),
                StepKind.Prepare => new Preparation(step).RunAsync(cancellation),
                StepKind.Commit => new Commit(step).RunAsync(cancellation),
                StepKind.Confirm => Confirmation.RunAsync(step, cancellation),
                StepKind.Retire => new Retirement(step).RunAsync(cancellation),
                StepKind.Inspect => Inspection.RunAsync(step, cancellation),
                StepKind.Evict => new Eviction(step, command.Moves.Single()).RunAsync(cancellation),
                StepKind.Await => new Succession(step, command.Moves.Single()).RunAsync(cancellation),
                StepKind.Undo => UndoAsync(step, cancellation),
                StepKind.Release => new NodeReleaser(step, isActive).ReleaseEmptyAsync(cancellation),
                StepKind.Provision => new Provisioning(step, command.Purchase!).RunAsync(cancellation),
                StepKind.GiveBack => new Returns(step.Cluster, step.Plan).GiveBackAsync(step, cancellation),
                StepKind.Finish => FinishAsync(step, isActive, cancellation),
                _ => throw new InvalidOperationException($"This agent does not know the step {command.Kind}."),
            });

            // No batch will say when the targets are out of use, and an older planner would take a shield for the user's opt-out.
            if (!step.IsInBatch && command.Kind is StepKind.Commit or StepKind.Undo)
            {
                await new Shields(step.Cluster, step.Plan).LowerAllAsync(cancellation);
            }
        }
        catch (ClusterException refusal) when (!refusal.IsTransient && command.Kind.StartsWork())
        {
            step.Fail(refusal.Message);
        }
    }

    // A cohort's undo leaves a replacement that is still needed to the plan's last step, which reports it.
    private static Task UndoAsync(Step step, CancellationToken cancellation) => step.IsInBatch
        ? new Sweep(step.Cluster, step.Plan, step.Command.ReadyTimeout, complain: _ => { }).RemoveAsync(step.Command.Moves, cancellation)
        : new Sweep(step.Cluster, step.Plan, step.Command.ReadyTimeout, step.Fail).RemoveReplacementsAsync(evenHeld: true, cancellation);

    // Nodes come first: a workload that the undo waits for may need the room.
    private static async Task FinishAsync(Step step, bool isActive, CancellationToken cancellation)
    {
        var (releaser, cordons) = (new NodeReleaser(step, isActive), new Cordons(step.Cluster, step.Plan));
        var draining = await releaser.ReleaseEmptyAsync(cancellation);
        await cordons.AwaitJobsAsync(step.Command, cancellation);
        await cordons.UndoAsync(except: [.. draining, .. step.Command.Awaited], cancellation);
        await UndoAsync(step, cancellation);
        await new Returns(step.Cluster, step.Plan).GiveBackAsync(step, cancellation);
        await new Shields(step.Cluster, step.Plan).LowerAllAsync(cancellation);
        await Scaling.ClearMarksAsync(step.Cluster, step.Plan, cancellation);
        if (draining.Count > 0)
        {
            await releaser.ReleaseOnceDrainedAsync(draining, cancellation);
            await cordons.UndoAsync(except: step.Command.Awaited, cancellation);
        }
    }
}
