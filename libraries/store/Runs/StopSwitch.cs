using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;

namespace Restow.Store.Runs;

/// <summary>One setting of the switch that stops all execution. The last row holds.</summary>
internal sealed record StopSwitch(bool Stopped, string Actor, DateTimeOffset Time, string? Comment)
{
    public long Id { get; private init; }

    public static async Task<ExecutionStatus> ReadAsync(RestowDb db, CancellationToken cancellation) =>
        await db.StopSwitch.OrderByDescending(row => row.Id).Select(row => new ExecutionStatus(row.Stopped, row.Actor, row.Time, row.Comment)).FirstOrDefaultAsync(cancellation)
        ?? new ExecutionStatus(Stopped: false);
}
