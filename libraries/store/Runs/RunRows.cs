using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;

namespace Restow.Store.Runs;

/// <param name="Id">Its place among the run's moves.</param>
internal sealed record RunMoveRecord(Guid PlanId, int Id, MoveProgress Progress);

/// <param name="HasOwnCordon">Its cordon is Restow's, and the audit log has yet to say what became of it.</param>
internal sealed record RunNodeRecord(Guid PlanId, int Id, NodeProgress Progress, bool HasOwnCordon);

/// <summary>
/// While a plan runs, each move and node has a row, so that a step writes only what it changes. At the end they are
/// folded into the plan's own row.
/// </summary>
internal static class RunRows
{
    /// <summary>Null if the plan has not been approved.</summary>
    public static async Task<RunProgress?> ProgressOfAsync(this RestowDb db, Guid plan, CancellationToken cancellation)
    {
        if (await db.Runs.Where(run => run.CorrelationId == plan).Select(run => run.Progress).SingleOrDefaultAsync(cancellation) is { } head)
        {
            var moves = await db.RunMoves.Where(row => row.PlanId == plan).OrderBy(row => row.Id).Select(row => row.Progress).ToListAsync(cancellation);
            var nodes = await db.RunNodes.Where(row => row.PlanId == plan).OrderBy(row => row.Id).Select(row => row.Progress).ToListAsync(cancellation);

            // Every run has a node, so with none it has ended between the reads.
            if (nodes.Count > 0)
            {
                return head with { Moves = moves, Nodes = nodes };
            }
        }

        return await db.Plans.Where(record => record.Id == plan).Select(record => record.Progress).SingleOrDefaultAsync(cancellation);
    }
}
