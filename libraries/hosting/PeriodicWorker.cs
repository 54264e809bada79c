using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Restow.Hosting;

/// <summary>Does a round of work at an interval, or sooner when woken. A round that fails is logged and tried again.</summary>
internal abstract partial class PeriodicWorker(TimeSpan interval, TimeProvider time, ILogger log, Wakeup? wakeup = null) : BackgroundService
{
    private readonly Wakeup _wakeup = wakeup ?? new();

    protected TimeProvider Time => time;

    protected ILogger Log => log;

    /// <summary>Work that rounds have started and left running. A stop waits for it.</summary>
    protected virtual Task Background => Task.CompletedTask;

    public void Wake() => _wakeup.Wake();

    protected abstract Task WorkAsync(CancellationToken stopping);

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        string? lastError = null;
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                await WorkAsync(stoppingToken);
                lastError = null;
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                // An outage fails every round in the same way; once in the log is enough.
                if (error.Message != lastError)
                {
                    LogFailedRound(log, error, GetType().Name);
                }

                lastError = error.Message;
            }

            await _wakeup.RestAsync(interval, time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await Background.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [LoggerMessage(LogLevel.Warning, "{Worker} failed, and will try again.")]
    private static partial void LogFailedRound(ILogger log, Exception error, string worker);
}
