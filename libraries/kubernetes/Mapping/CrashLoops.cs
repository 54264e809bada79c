using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads from a pod's status whether it keeps failing, and since when.</summary>
internal static class CrashLoops
{
    private const int FewRestarts = 3;

    /// <summary>The kubelet waits at most five minutes between tries, and forgets the failures of a container that has run for ten.</summary>
    private static readonly TimeSpan LongestTry = TimeSpan.FromMinutes(10);

    public static CrashLoop? Of(Field status)
    {
        if (Conditions.IsReady(status) || status["phase"u8].Text() is "Succeeded" or "Failed")
        {
            return null;
        }

        var container = status["initContainerStatuses"u8].Items().Concat(status["containerStatuses"u8].Items()).FirstOrDefault(KeepsFailing);
        if (!container.Exists || (Conditions.Find(status, "Ready")["lastTransitionTime"u8].Time() ?? status["startTime"u8].Time()) is not { } unready)
        {
            return null;
        }

        // With no readiness probe it turns Ready at each try. Its restarts then show whether it has done so all its life.
        var started = status["startTime"u8].Time() ?? unready;
        var hasNeverLasted = (unready - started) / LongestTry <= container["restartCount"u8].Natural();
        return new CrashLoop(hasNeverLasted && started < unready ? started : unready, container["state"u8]["running"u8]["startedAt"u8].Time());
    }

    private static bool KeepsFailing(Field container) =>
        container["restartCount"u8].Natural() >= FewRestarts
        && !container["ready"u8].Flag()
        && container["state"u8]["waiting"u8]["reason"u8].Text() is null or "CrashLoopBackOff";
}
