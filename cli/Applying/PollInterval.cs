using Restow.Contracts.Api;

namespace Restow.Cli.Applying;

/// <summary>Each poll reads every move's progress, so a large run is polled less often: every 3 s at 5,000 moves.</summary>
internal static class PollInterval
{
    private static readonly TimeSpan PerMove = TimeSpan.FromMilliseconds(0.6);
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(5);

    public static TimeSpan For(PlanResource plan, TimeSpan shortest) =>
        TimeSpan.FromTicks(Math.Clamp(PerMove.Ticks * (plan.Run?.Moves.Count ?? 0), shortest.Ticks, Longest.Ticks));
}
