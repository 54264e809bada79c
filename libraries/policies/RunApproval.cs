using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Policies;

/// <summary>Whether what a run would do is what was approved. The audit log is asked, because it cannot be changed unseen.</summary>
internal static class RunApproval
{
    public static RunWait Broken { get; } = new("The plan's content is not what was approved. Abort it, and find out who has written to the database.");

    /// <summary>How the audit entry of a repair begins. It names all that a move does, and is read back, so it must not change.</summary>
    public static string Describe(int id, Move move) => FormattableString.Invariant(
        $"Move {id + 1} is now a {(move.Kind == MoveKind.Surge ? "surge" : "restart")}{(move.Downtime ? " with downtime" : "")} ")
        + $"of {move.Namespace}/{move.Pod} of {move.Workload} from {move.From.Cluster}/{move.From.Node} to {move.To.Cluster}/{move.To.Node}. ";

    /// <summary>How the audit entry of a node that has come begins. It is read back too.</summary>
    public static string Describe(NodeRef planned) => $"It is the plan's {planned.Node}. ";

    /// <summary>The plan has the approved digest, the run has its nodes, and each move is the plan's own or an audited repair.</summary>
    /// <param name="plan">With its body.</param>
    public static async Task<bool> HoldsAsync(RestowDb db, PlanRecord plan, RunProgress? run, CancellationToken cancellation)
    {
        var (digest, steps) = (PlanDigest.Of(plan.Plan!, plan.Options), PlanSteps.Of(plan.Plan!));
        var entries = db.Audit.Where(entry => entry.PlanId == plan.Id);
        if (!await entries.AnyAsync(entry => entry.Action == AuditActions.PlanApproved && entry.Subject == digest, cancellation))
        {
            return false;
        }

        if (run is null)
        {
            return true;
        }

        var planned = steps.Slots.SelectMany(slot => slot.Moves).ToList();
        var names = steps.Buy.Count == 0 ? [] : await PlannedNamesAsync(entries, steps, cancellation);
        Move[] Spellings(Move move) => names.TryGetValue(move.To, out var name) ? [move, move with { To = name }] : [move];
        var changed = run.Moves.Index().Where(move => !Spellings(move.Item.Move).Contains(planned.ElementAtOrDefault(move.Index))).ToList();
        var repairs = changed.Count == 0 ? [] : await entries.Where(entry => entry.Action == AuditActions.MoveRepaired)
            .Select(entry => new { entry.Subject, entry.Detail })
            .ToListAsync(cancellation);
        var byPod = repairs.ToLookup(entry => entry.Subject, entry => entry.Detail ?? "");
        return run.Nodes.Select(node => node.Node).SequenceEqual(steps.Release)
            && changed.TrueForAll(move => Spellings(move.Item.Move).Any(spelling =>
                byPod[spelling.Pod].Any(detail => detail.StartsWith(Describe(move.Index, spelling), StringComparison.Ordinal))));
    }

    /// <summary>For each bought Node, the name that the plan has for it.</summary>
    private static async Task<Dictionary<NodeRef, NodeRef>> PlannedNamesAsync(IQueryable<AuditEntry> entries, PlanSteps steps, CancellationToken cancellation)
    {
        var arrivals = await entries.Where(entry => entry.Action == AuditActions.NodeBought).ToListAsync(cancellation);
        var names =
            from entry in arrivals
            from purchase in steps.Buy
            where entry.Cluster == purchase.Cluster && entry.Detail?.StartsWith(Describe(purchase.Ref), StringComparison.Ordinal) == true
            select (Node: new NodeRef(purchase.Cluster, entry.Subject ?? ""), Planned: purchase.Ref);
        return names.DistinctBy(name => name.Node).ToDictionary();
    }
}
