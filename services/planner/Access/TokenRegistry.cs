using System.Buffers.Text;
using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Planner.Api;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Tokens;

namespace Restow.Planner.Access;

/// <summary>API tokens. They are long and random, so a plain hash is enough to store them by.</summary>
internal sealed class TokenRegistry(Database database, TimeProvider time)
{
    private const string AdminName = "admin";

    // A forgotten dashboard polls with its dead token for ever, and the log is never pruned.
    private static readonly TimeSpan BetweenRefusals = TimeSpan.FromHours(1);

    private readonly ConcurrentDictionary<string, DateTimeOffset> _refusedAt = [];

    public async Task<(string Actor, IEnumerable<Role> Roles)?> IdentifyAsync(string secret, CancellationToken cancellation)
    {
        var (hash, now) = (HashOf(secret), time.GetUtcNow());
        if (await database.ReadAsync(db => db.Tokens.SingleOrDefaultAsync(token => token.Hash == hash, cancellation)) is not { } token)
        {
            return null;
        }

        if (token.RevokedAt is null && !(token.ExpiresAt <= now))
        {
            return (token.Name, [token.Role]);
        }

        if (now - _refusedAt.GetValueOrDefault(token.Name) > BetweenRefusals)
        {
            _refusedAt[token.Name] = now;
            await database.AuditAsync(new AuditEntry(token.Name, AuditActions.Refused) { Detail = $"The token {(token.RevokedAt is null ? "has expired" : "is revoked")}." });
        }

        return null;
    }

    public async Task<IReadOnlyList<TokenResource>> ListAsync(CancellationToken cancellation) =>
        [.. (await database.ReadAsync(db => db.Tokens.OrderBy(token => token.Name).ToListAsync(cancellation))).Select(token => token.ToResource())];

    /// <summary>Null if the name is taken.</summary>
    public Task<IssuedToken?> IssueAsync(string name, Role role, TimeSpan lifetime, string actor, CancellationToken cancellation) => database.WriteAsync(async change =>
        name == AuditEntry.SystemActor || await change.Db.Tokens.AnyAsync(token => token.Name == name, cancellation)
            ? null
            : Add(change, new IssuedToken(name, role, NewSecret(), change.Now + lifetime), actor), cancellation);

    /// <summary>False if there is no such token.</summary>
    public Task<bool> RevokeAsync(string name, string actor, CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        var token = await change.Db.Tokens.FindAsync([name], cancellation);
        if (token is { RevokedAt: null })
        {
            token.RevokedAt = change.Now;
            change.Audit(new AuditEntry(actor, "token.revoked") { Subject = name });
        }

        return token is not null;
    }, cancellation);

    /// <summary>Makes <paramref name="configured"/> the first admin's token. With none given and none stored, makes one and returns it.</summary>
    public Task<string?> EnsureAdminAsync(string? configured, CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        if (await change.Db.Tokens.FindAsync([AdminName], cancellation) is not { } admin)
        {
            var made = Add(change, new IssuedToken(AdminName, Role.Admin, configured ?? NewSecret()), AuditEntry.SystemActor);
            return configured is null ? made.Token : null;
        }

        // Only a new value lifts a revocation: that is the way back in for someone who is locked out.
        if (configured is not null && admin.Hash != HashOf(configured))
        {
            (admin.Hash, admin.RevokedAt) = (HashOf(configured), null);
            change.Audit(new AuditEntry(AuditEntry.SystemActor, "token.replaced") { Subject = AdminName });
        }

        return null;
    }, cancellation);

    private static IssuedToken Add(Change change, IssuedToken token, string actor)
    {
        change.Db.Tokens.Add(new TokenRecord { Name = token.Name, Role = token.Role, Hash = HashOf(token.Token), CreatedBy = actor, CreatedAt = change.Now, ExpiresAt = token.ExpiresAt });
        var expiry = token.ExpiresAt is { } end ? PolicyCalendar.Spell(end) : "never";
        change.Audit(new AuditEntry(actor, "token.created") { Subject = token.Name, Detail = $"Role: {Query.Spell(token.Role)}. Expires: {expiry}." });
        return token;
    }

    private static string NewSecret() => "restow_" + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    private static string HashOf(string secret) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));
}
