using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Runs;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Plans;
using Restow.Store.Runs;

namespace Restow.Executor.Sagas;

/// <summary>A run as it was read from the database and checked against its approval, with what it needs of its plan.</summary>
internal sealed class StoredRun
{
    private readonly Guid _plan;
    private readonly Dictionary<NodeRef, double> _prices;
    private int _storedMoves;
    private bool _hasRows;

    private StoredRun(PlanRecord plan, RunData data, RunLedger ledger)
    {
        (_plan, Data, Ledger) = (plan.Id, data, ledger);
        _prices = plan.Plan!.Release.DistinctBy(node => (node.Cluster, node.Node)).ToDictionary(node => new NodeRef(node.Cluster, node.Node), node => node.HourlyPrice);
        Repairs = plan.Plan.MoveLimit is not null;
        MaxFailures = plan.Options.FailureLimit(plan.Plan.Slots.Sum(slot => slot.Moves.Count));
    }

    public RunData Data { get; }

    public RunLedger Ledger { get; }

    public bool Repairs { get; }

    public int MaxFailures { get; }

    public bool IsAsApproved { get; private set; }

    public static async Task<StoredRun> LoadAsync(RestowDb db, RunRecord record, CancellationToken cancellation)
    {
        var plan = await db.Plans.SingleAsync(plan => plan.Id == record.CorrelationId, cancellation);
        var (data, ledger) = record switch
        {
            { Data: null } => (new RunData(), RunLedger.Of(PlanSteps.Of(plan.Plan!))),
            { Progress: null } => SlotRuns.Upgrade(record, plan.Progress!),
            _ => (JsonSerializer.Deserialize<RunData>(record.Data, RestowJson.Options)!, await ReadLedgerAsync(db, plan, cancellation)),
        };
        plan.Progress = null;
        var run = new StoredRun(plan, data, ledger);
        run.IsAsApproved = await RunApproval.HoldsAsync(db, plan, new RunProgress("", ledger.Moves, ledger.Nodes), cancellation);
        if (record.Progress is not null)
        {
            run.MarkStored();
        }

        return run;
    }

    /// <summary>Whether the record is still as this process last saved it.</summary>
    public bool Matches(RunRecord record) => record.Data?.StartsWith($$"""{"revision":"{{Data.Revision}}",""", StringComparison.Ordinal) == true;

    public async Task SaveAsync(Change change, RunRecord record, RunProgress head, RunEffects effects, CancellationToken cancellation)
    {
        var db = change.Db;
        effects.AuditEntries.ForEach(change.Audit);
        effects.Messages.ForEach(message => change.Send(message.Queue, message.Message));
        db.Releases.AddRange(effects.Released.Select(release => ReleaseOf(release.Node, release.Report, change.Now)));
        foreach (var (cluster, node) in effects.TakenBack)
        {
            await db.Releases.Where(release => release.PlanId == _plan && release.Cluster == cluster && release.Node == node).ExecuteDeleteAsync(cancellation);
        }

        WritePurchases(db);
        Data.Revision = Guid.NewGuid();
        record.Data = JsonSerializer.Serialize(Data, RestowJson.Options);
        if (effects.Outcome is var (state, reason))
        {
            var plan = await db.Plans.SingleAsync(plan => plan.Id == _plan, cancellation);
            plan.End(state, reason);
            plan.Progress = head with { Moves = [.. Ledger.Moves], Nodes = [.. Ledger.Nodes] };
            (record.Progress, record.DueAt, record.HeldClusters) = (null, null, []);
            await db.RunMoves.Where(row => row.PlanId == _plan).ExecuteDeleteAsync(cancellation);
            await db.RunNodes.Where(row => row.PlanId == _plan).ExecuteDeleteAsync(cancellation);
        }
        else
        {
            record.Progress = head;
            WriteRows(db);
        }
    }

    private static async Task<RunLedger> ReadLedgerAsync(RestowDb db, PlanRecord record, CancellationToken cancellation)
    {
        var (plan, purchases) = (record.Id, record.Plan!.Buy);
        var moves = await db.RunMoves.Where(row => row.PlanId == plan).OrderBy(row => row.Id).Select(row => row.Progress).ToListAsync(cancellation);
        var nodes = await db.RunNodes.AsNoTracking().Where(row => row.PlanId == plan).OrderBy(row => row.Id).ToListAsync(cancellation);
        return new RunLedger(
            moves, nodes.Select(row => row.Progress), nodes.Where(row => row.HasOwnCordon).Select(row => row.Progress.Node))
        {
            Purchases = new(purchases, purchases.Count == 0 ? [] : await db.PurchasesOfAsync(plan, cancellation)),
        };
    }

    private ReleaseRecord ReleaseOf(NodeRef node, NodeReport report, DateTimeOffset now) => new()
    {
        PlanId = _plan,
        Cluster = node.Cluster,
        Node = node.Node,
        NodeUid = report.Uid,
        HourlyPrice = _prices.GetValueOrDefault(node),
        ReleasedAt = now,
        State = report.LeavesMachine ? ReleaseState.Lingering : ReleaseState.Released,
        EndedAt = report.LeavesMachine ? now : null,
    };

    private void WritePurchases(RestowDb db)
    {
        var purchases = Ledger.Purchases;
        foreach (var id in _hasRows ? purchases.Changed : Enumerable.Range(0, purchases.All.Count))
        {
            db.Entry(new PurchaseRecord(_plan, id, purchases[id])).State = _hasRows ? EntityState.Modified : EntityState.Added;
        }

        purchases.Changed.Clear();
    }

    private void WriteRows(RestowDb db)
    {
        foreach (var id in Ledger.ChangedMoves)
        {
            db.Entry(new RunMoveRecord(_plan, id, Ledger.Moves[id])).State = id < _storedMoves ? EntityState.Modified : EntityState.Added;
        }

        foreach (var id in Ledger.ChangedNodes)
        {
            var node = Ledger.Nodes[id];
            db.Entry(new RunNodeRecord(_plan, id, node, Ledger.OwnCordons.Contains(node.Node))).State = _hasRows ? EntityState.Modified : EntityState.Added;
        }

        MarkStored();
    }

    private void MarkStored()
    {
        (_storedMoves, _hasRows) = (Ledger.Moves.Count, true);
        Ledger.ChangedMoves.Clear();
        Ledger.ChangedNodes.Clear();
    }
}
