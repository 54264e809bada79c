using System.Net;

namespace Restow.Agent.Api;

/// <summary>The API server refused a request, or could not be reached. The message is the cluster's own where it gave one.</summary>
internal sealed class ClusterException(string message, HttpStatusCode? status = null, Exception? cause = null) : Exception(message, cause)
{
    public HttpStatusCode? Status => status;

    /// <summary>The <c>reason</c> of the API's Status object.</summary>
    public string? Reason { get; init; }

    public TimeSpan? RetryAfter { get; init; }

    public bool IsTransient => status is null or HttpStatusCode.TooManyRequests or HttpStatusCode.RequestTimeout or >= HttpStatusCode.InternalServerError;
}
