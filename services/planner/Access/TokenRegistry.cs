using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Tokens;

namespace Restow.Planner.Access;

/// <summary>API tokens. They are long and random, so a plain hash is enough to store them by.</summary>
internal sealed class TokenRegistry(Database database)
{
    private const string AdminName = "admin";

    public Task<TokenRecord?> FindAsync(string secret, CancellationToken cancellation)
    {
        var hash = HashOf(secret);
        return database.ReadAsync(db => db.Tokens.SingleOrDefaultAsync(token => token.Hash == hash, cancellation));
    }

    /// <summary>Null if the name is taken: the audit log must be able to tell callers apart.</summary>
    public Task<IssuedToken?> IssueAsync(string name, Role role, string actor, CancellationToken cancellation) => database.WriteAsync(async change =>
        name == AuditEntry.SystemActor || await change.Db.Tokens.AnyAsync(token => token.Name == name, cancellation)
            ? null
            : new IssuedToken(name, role, Add(change, name, role, NewSecret(), actor)), cancellation);

    /// <summary>Makes <paramref name="configured"/> the first admin's token. With none given and none stored, makes one and returns it.</summary>
    public Task<string?> EnsureAdminAsync(string? configured, CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        if (await change.Db.Tokens.FindAsync([AdminName], cancellation) is not { } admin)
        {
            var secret = Add(change, AdminName, Role.Admin, configured ?? NewSecret(), AuditEntry.SystemActor);
            return configured is null ? secret : null;
        }

        if (configured is not null && admin.Hash != HashOf(configured))
        {
            admin.Hash = HashOf(configured);
            change.Audit(new AuditEntry(AuditEntry.SystemActor, "token.replaced") { Subject = AdminName });
        }

        return null;
    }, cancellation);

    private static string Add(Change change, string name, Role role, string secret, string actor)
    {
        change.Db.Tokens.Add(new TokenRecord { Name = name, Role = role, Hash = HashOf(secret), CreatedBy = actor, CreatedAt = change.Now, ExpiresAt = null });
        change.Audit(new AuditEntry(actor, "token.created") { Subject = name, Detail = $"Role: {role}." });
        return secret;
    }

    private static string NewSecret() => "restow_" + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    private static string HashOf(string secret) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));
}
