using Restow.Agent.Api;

namespace Restow.Agent.Leases;

/// <summary>A held Lease, renewed until it is disposed. Renewals and the release store the journal as it then stands.</summary>
internal sealed class LeaseHold : IAsyncDisposable
{
    private readonly ClusterLease _lease;
    private readonly AgentSettings _settings;
    private readonly TimeProvider _time;
    private readonly CancellationTokenSource _held;
    private readonly Task _renewing;
    private readonly SemaphoreSlim _writing = new(1);
    private LeaseState? _state;

    public LeaseHold(ClusterLease lease, LeaseState state, AgentSettings settings, TimeProvider time, CancellationToken cancellation)
    {
        (_lease, _state, _settings, _time, Journal) = (lease, state, settings, time, state.Journal);
        _held = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _held.CancelAfter(SafeFor);
        _renewing = RenewAsync();
    }

    public Journal Journal { get; set; }

    /// <summary>Cancelled well before another agent could take the Lease, if renewals fail.</summary>
    public CancellationToken Token => _held.Token;

    private TimeSpan SafeFor => _settings.LeaseDuration * 2 / 3;

    /// <summary>Renews the Lease now, with this journal.</summary>
    /// <exception cref="OperationCanceledException">The Lease has been lost.</exception>
    public async Task StoreAsync(Journal journal)
    {
        Journal = journal;
        await RenewOnceAsync();
        if (_state is null)
        {
            throw new OperationCanceledException();
        }
    }

    /// <exception cref="ClusterException">The journal could not be stored.</exception>
    public async ValueTask DisposeAsync()
    {
        using (_held)
        using (_writing)
        {
            await _held.CancelAsync();
            await _renewing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        using var patience = new CancellationTokenSource(SafeFor, _time);
        if (_state is not null)
        {
            await _lease.WriteAsync(_state, holder: null, Journal, patience.Token);
        }
    }

    private async Task RenewAsync()
    {
        while (_state is not null)
        {
            await Task.Delay(_settings.LeaseDuration / 5, _time, Token);
            try
            {
                await RenewOnceAsync();
            }
            catch (ClusterException)
            {
                // The next renewal may work; if none does, the token's timer stops the work.
            }
        }
    }

    private async Task RenewOnceAsync()
    {
        await _writing.WaitAsync(Token);
        try
        {
            var began = _time.GetTimestamp();
            _state = _state is null ? null : await _lease.WriteAsync(_state, _settings.Identity, Journal, Token);
            var left = SafeFor - _time.GetElapsedTime(began);
            _held.CancelAfter(_state is null || left < TimeSpan.Zero ? TimeSpan.Zero : left);
        }
        finally
        {
            _writing.Release();
        }
    }
}
