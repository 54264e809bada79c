using MassTransit;
using Restow.Contracts.Api;

namespace Restow.Store.Runs;

/// <summary>The saga of one approved plan.</summary>
internal sealed class RunRecord : SagaStateMachineInstance
{
    /// <summary>The plan's id.</summary>
    public Guid CorrelationId { get; set; }

    public string? CurrentState { get; set; }

    /// <summary>When to ask again; null once the run has ended.</summary>
    public DateTimeOffset? DueAt { get; set; }

    /// <summary>No other run may start on these.</summary>
    public IReadOnlyList<string> HeldClusters { get; set; } = [];

    /// <summary>While it runs. Its moves and nodes are in <see cref="RunRows"/>.</summary>
    public RunProgress? Progress { get; set; }

    /// <summary>The executor's own notes, as JSON.</summary>
    public string? Data { get; set; }
}
