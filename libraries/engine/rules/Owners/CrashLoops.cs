using Restow.Contracts.Facts;

namespace Restow.Rules.Owners;

internal static class CrashLoops
{
    /// <summary>By then a dependency that was restarting has come back, and a failed rollout has passed its deadline.</summary>
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(30);

    /// <summary>The kubelet forgets the failures of a container that has run for this long.</summary>
    private static readonly TimeSpan Recovered = TimeSpan.FromMinutes(10);

    public static bool IsLong(PodFact pod, DateTimeOffset now) =>
        pod is { Ready: false, CrashLoop: { } loop } && now - loop.Since >= Long && !(now - loop.RunningSince >= Recovered);
}
