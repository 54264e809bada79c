using System.ComponentModel.DataAnnotations;
using Restow.Hosting.Settings;

namespace Restow.Executor;

internal sealed record ExecutorSettings
{
    /// <summary>How long a replacement has to turn Ready.</summary>
    [Duration]
    public TimeSpan ReadyTimeout { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>How long it then stays Ready, on top of <c>minReadySeconds</c>, before its old pod goes.</summary>
    [Duration(AllowZero = true)]
    public TimeSpan Settle { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How long a bought node has, from its order, until it and its DaemonSets are Ready.</summary>
    [Duration]
    public TimeSpan ProvisionTimeout { get; init; } = TimeSpan.FromMinutes(15);

    /// <summary>How many replacements start before any has turned Ready.</summary>
    [Range(1, 10_000, ErrorMessage = "must be from 1 to 10000")]
    public int FirstWave { get; init; } = 10;

    /// <summary>How many moves may be starting or committing at once, for each cluster of the plan.</summary>
    [Range(1, 10_000, ErrorMessage = "must be from 1 to 10000")]
    public int LargestWave { get; init; } = 200;

    /// <summary>How often an unanswered step is sent again.</summary>
    [Duration]
    public TimeSpan AskInterval { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How long a source cluster may act on its target's word that a pod serves there, or an agent on an order to release a node. Clocks must agree to well within it.</summary>
    [Duration]
    public TimeSpan ConfirmedFor { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>After this long with no answer, a step that can still be given up is.</summary>
    [Duration]
    public TimeSpan AnswerTimeout { get; init; } = TimeSpan.FromMinutes(5);
}
