using System.Net;
using Polly;

namespace Restow.Agent.Api;

/// <summary>Which failed requests to the API server are sent again, and when.</summary>
internal sealed class ApiRetries(TimeSpan firstDelay, TimeProvider time)
{
    private const int MaxRetries = 5;

    private readonly ResiliencePipeline _transient = WithBackoff(firstDelay, time, error => error.IsTransient);

    // Pods that are created side by side may collide on their quota's status.
    private readonly ResiliencePipeline _creation = WithBackoff(firstDelay, time, error => error.IsTransient || error.Reason == "Conflict");

    /// <summary>Once a continue token has expired, only a list that starts over shows one moment.</summary>
    public static ResiliencePipeline Lists { get; } = new ResiliencePipelineBuilder().AddRetry(new()
    {
        MaxRetryAttempts = MaxRetries,
        Delay = TimeSpan.Zero,
        ShouldHandle = new PredicateBuilder().Handle<ClusterException>(error => error.Status == HttpStatusCode.Gone),
    }).Build();

    public async Task<T> SendAsync<T>(HttpMethod method, Func<Task<T>> send, CancellationToken cancellation)
    {
        if (method != HttpMethod.Delete)
        {
            return await (method == HttpMethod.Post ? _creation : _transient).ExecuteAsync(async _ => await send(), cancellation);
        }

        try
        {
            return await send();
        }
        catch (ClusterException error) when (error.IsTransient)
        {
            // A deletion rests on what other objects were a moment ago, so its step starts over and looks again.
            await Task.Delay(error.RetryAfter ?? firstDelay, time, cancellation);
            throw;
        }
    }

    private static ResiliencePipeline WithBackoff(TimeSpan firstDelay, TimeProvider time, Func<ClusterException, bool> mayPass) =>
        new ResiliencePipelineBuilder { TimeProvider = time }.AddRetry(new()
        {
            MaxRetryAttempts = MaxRetries,
            Delay = firstDelay,
            BackoffType = DelayBackoffType.Exponential,
            DelayGenerator = retry => ValueTask.FromResult((retry.Outcome.Exception as ClusterException)?.RetryAfter),
            ShouldHandle = new PredicateBuilder().Handle(mayPass),
        }).Build();
}
