namespace Restow.Simulator;

/// <summary>Runs at a request. It may wait, or change the cluster; it returns the failure to answer with, or null to carry on.</summary>
internal delegate Task<ApiFailure?> RequestHook(ApiRequest request);

internal sealed record ApiFailure(int StatusCode, string Reason, string Message, int? RetryAfterSeconds = null)
{
    public static ApiFailure ServerError { get; } = new(500, "InternalError", "Internal error occurred: etcdserver: request timed out");

    /// <summary>No answer at all.</summary>
    public static ApiFailure DroppedConnection { get; } = new(0, "", "");

    public static ApiFailure TooManyRequests(int retryAfterSeconds) => new(429, "TooManyRequests", "Too many requests, please try again later.", retryAfterSeconds);
}

/// <summary>How a pod fails to turn Ready.</summary>
internal enum StartFailure
{
    /// <summary>It runs, but its readiness probe never passes.</summary>
    NeverReady,
    ImagePullBackOff,
    CrashLoopBackOff,
}
